// The format of received.csv, for an emulated sink and a real one alike.
#pragma once

#include <string>
#include <string_view>

#include "core/port.h"
#include "node/units.h"

namespace magpie::run {

inline constexpr std::string_view kReceivedHeader = "time_s,source,epoch,slot,sequences,values\n";

void append_received_row(std::string& rows, Nanos time, const core::Reception& reception);

}  // namespace magpie::run
