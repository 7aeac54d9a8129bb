// The rows of the readings.csv that a real sink's log gives.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "core/port.h"

namespace magpie::board {

inline constexpr std::string_view kReadingsHeader = "source,sequence,value,received_s,stated_s,stated_utc\n";

/// One for each reading. `received` is by the sink's clock, and `arrival` by the host's, if the line came
/// live.
std::string reading_rows(const core::Reception& reception, std::chrono::milliseconds received,
                         std::optional<std::chrono::system_clock::time_point> arrival);

}  // namespace magpie::board
