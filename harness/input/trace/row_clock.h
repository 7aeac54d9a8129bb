// Reads the time of each row of a text trace.
#pragma once

#include "trace/calendar.h"
#include "trace/row_numbers.h"
#include "trace/timing.h"

namespace magpie::trace {

struct RowTime {
  __int128 ns = 0;
  std::optional<Nanos> written;  ///< From 1970 in its own zone, if the row has a whole date.
  std::optional<Nanos> length;   ///< Of an interval.
};

class RowClock {
 public:
  /// Refuses dates whose order neither the key, the header nor any date in the file settles.
  RowClock(const Source& source, const Layout& layout, const Timing& timing, RowNumbers& numbers);

  RowTime read(const RowReader& rows);
  /// Where times of day without a date first began again.
  [[nodiscard]] const std::optional<text::Location>& passed_midnight() const { return passed_midnight_; }
  /// Where a typical year, whose months are taken from several, first went on in another.
  [[nodiscard]] const std::optional<text::Location>& changed_year() const { return changed_year_; }

 private:
  struct Parts;

  void add_stamp(const RowReader& rows, const TimeField& field, Parts& parts) const;
  void add_number(const RowReader& rows, const TimeField& field, Parts& parts);
  Nanos midnight_of(const RowReader& rows, const Parts& parts);
  void join_years(const RowReader& rows, Nanos midnight, Nanos clock);

  const Layout& layout_;
  const Timing& timing_;
  RowNumbers& numbers_;
  DateOrder date_order_ = DateOrder::day_first;
  bool is_clock_alone_;
  bool in_leap_year_ = false;  ///< As far as dates without a year have shown.
  Nanos previous_clock_{};
  std::int64_t days_passed_ = 0;
  std::optional<text::Location> passed_midnight_, changed_year_;
  std::optional<Nanos> previous_midnight_;
};

}  // namespace magpie::trace
