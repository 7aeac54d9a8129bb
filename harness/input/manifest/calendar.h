// Where virtual time lies in the week and, if a date is given, in the year. There are no time zones.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "node/hours.h"

namespace magpie::manifest {

struct Calendar {
  Nanos into_week{};                          ///< From Monday 00:00 to virtual time zero.
  std::optional<std::chrono::sys_days> date;  ///< Of virtual time zero.

  /// "Tue 08:00", or with a date "2026-03-03 08:00". Seconds are shown if there are any, rounded down.
  [[nodiscard]] std::string label(TrueTime time) const;
  friend bool operator==(const Calendar&, const Calendar&) = default;
};

}  // namespace magpie::manifest
