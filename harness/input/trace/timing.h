// Which columns of a text trace tell a row's time, and how.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/layout.h"

namespace magpie::trace {

enum class TimeRole : std::uint8_t {
  elapsed,      ///< A count of Timing::unit.
  stamp,        ///< A date, a time of day, both, or an interval.
  digit_stamp,  ///< 20230601, perhaps with a time of day.
  serial,       ///< A spreadsheet's days since 1900, or its fraction of a day.
  year,
  month,
  day,
  day_of_year,
  hour,
  minute,
  second,
  hhmm,
  hhmmss,
};

struct TimeField {
  std::size_t column;
  TimeRole role;
  int decimals = 0;  ///< The most that a serial date is written with.
};

struct Timing {
  std::vector<TimeField> fields;     ///< They add up to a row's time. The largest is first.
  const text::Unit* unit = nullptr;  ///< Of an elapsed time, unless nothing states it.
  bool is_presumed = false;          ///< Only its place says that the column is time.

  [[nodiscard]] bool uses(std::size_t column) const;
  [[nodiscard]] bool has(TimeRole role) const;
};

/// The times that the keys, the cells or the titles point to, if any. The columns of `values` are not among
/// them.
Timing find_timing(const Source& source, const Layout& layout, const std::vector<std::size_t>& values,
                   std::vector<std::string>& warnings);
/// A column of plain numbers as time.
Timing timing_by_number(const Source& source, const Layout& layout, std::size_t column);
/// Whether the numbers go as times of day do, from 959 to 1000.
bool looks_like_hhmm(const std::vector<double>& numbers);
/// For people.
std::string describe_timing(const Timing& timing, const Layout& layout);

}  // namespace magpie::trace
