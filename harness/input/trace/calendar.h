// Dates and times of day as loggers and spreadsheets write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "trace/source.h"

namespace magpie::trace {

/// The day from which spreadsheets count, from 1970.
inline constexpr std::chrono::days kSerialDayZero{-25569};

/// The year that one of two digits stands for.
constexpr int full_year(int year) { return year >= 100 ? year : year + (year >= 69 ? 1900 : 2000); }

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

/// Such as CET, PDT or AKST.
bool is_zone_name(std::string_view word);

/// 2023-06-01, 6/1/2023, 1.6.2023 or 1-Jun-2023; 14:05, 2:05:30.25 PM or 14:05:30+02:00; or one of each,
/// which may be compact: 20230601:1405.
std::optional<Stamp> parse_stamp(std::string_view cell);
/// Digits alone, which could as well be a number: 20230601, and then perhaps 14, 1405 or 140530.
std::optional<Stamp> parse_digit_stamp(std::string_view cell);

/// ISO 8601's "start/end" or "start/PT1M".
struct Interval {
  Stamp start;
  Nanos length;
};
std::optional<Interval> parse_interval(std::string_view cell);

/// The unit, from s to ns, in which this count from 1970 falls between 1985 and 2128. Null if there is none.
const text::Unit* unix_time_unit(double count);
/// A time from 1970, if it falls in those years. No count from a recording's own start is so large.
std::optional<Nanos> as_unix_time(__int128 ns);

/// "2023-06-01 14:05:00", of a time from 1970.
std::string format_stamp(Nanos time);
std::string format_clock(Nanos time);

}  // namespace magpie::trace
