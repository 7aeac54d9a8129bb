// What a sink, real or emulated, hands to its host.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "core/port.h"

namespace magpie::collect {

using UtcTime = std::chrono::system_clock::time_point;

struct Packet {
  core::Reception reception;
  std::string sink;                     ///< A port's or a file's name, or an emulated sink's ID.
  std::chrono::nanoseconds received{};  ///< By that sink's clock.
  std::optional<UtcTime> arrival;       ///< The same moment by the calendar, if that is known.
};

}  // namespace magpie::collect
