// Dates and times of day as loggers and spreadsheets write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "trace/source.h"

namespace magpie::trace {

struct WrittenDate {
  int year = 0;
  int first = 0, second = 0;       ///< Day and month, in the order written.
  std::optional<DateOrder> order;  ///< Known if the form itself, or a number above 12, settles it.

  friend bool operator==(const WrittenDate&, const WrittenDate&) = default;
  /// From 1970; nothing if there is no such day.
  [[nodiscard]] std::optional<Nanos> midnight(DateOrder presumed) const;
};

/// A date, a time of day or both.
struct Stamp {
  std::optional<WrittenDate> date;
  std::optional<Nanos> clock;  ///< Less the zone's offset, if one is given.
  Nanos zone{};
};

/// 2023-06-01, 6/1/2023, 1.6.2023 or 1-Jun-2023; 14:05, 2:05:30.25 PM or 14:05:30+02:00; or one of each.
std::optional<Stamp> parse_stamp(std::string_view cell);

}  // namespace magpie::trace
