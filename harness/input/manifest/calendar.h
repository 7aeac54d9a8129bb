// Where virtual time lies in the week and, if a date is given, in the year. There are no time zones.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "node/hours.h"
#include "text/value.h"

namespace magpie::manifest {

struct Calendar {
  Nanos into_week{};                          ///< From Monday 00:00 to virtual time zero.
  std::optional<std::chrono::sys_days> date;  ///< Of virtual time zero.

  /// "Tue 08:00", or with a date "2026-03-03 08:00". Seconds are shown if there are any, rounded down.
  [[nodiscard]] std::string label(TrueTime time) const;
  friend bool operator==(const Calendar&, const Calendar&) = default;
};

using Holidays = std::vector<node::Hours::Holiday>;

/// "Mon 08:00" or "2026-03-02 08:00".
Calendar read_start(const text::Value& value);
/// "Mon-Fri 08:00-18:00", "06:00-22:00", "Sat-Sun", or a list of such.
node::Hours read_hours(const text::Value& value, const Calendar& start, const Holidays& holidays = {});
/// Null if it is always lit.
text::Value write_hours(const node::Hours& hours);

/// "2026-12-25", "2026-12-24..2027-01-03", or a list of such. They come out sorted and apart.
Holidays read_holidays(const text::Value& value, const Calendar& start);
text::Value write_holidays(const Holidays& holidays, const Calendar& start);

/// Replaces a date or a weekday under each of `keys` by the time from the start until then, or until the
/// first such day.
text::Value with_times_for_dates(text::Value map, const text::Names& keys, const Calendar& start);

}  // namespace magpie::manifest
