// Watches a text trace's rows for signs that the file is not what it is read as.
#pragma once

#include <cmath>

#include "trace/columns.h"
#include "trace/row_numbers.h"

namespace magpie::trace {

/// Whether the current, in either direction, stays level as the voltage rises and then falls to nothing. The
/// points are (voltage, current); only their first sweep is looked at.
bool is_iv_curve(std::vector<std::pair<double, double>> points);
[[noreturn]] void refuse_iv_curve(const text::Location& where);

class MisreadingSigns {
 public:
  MisreadingSigns(const Layout& layout, const Columns& columns) : layout_(layout), columns_(columns) {}

  /// Before any row: refuses a table of current against voltage.
  void refuse_curve() const;
  void watch_row(const RowReader& rows, double value);
  /// Of a column that is taken for time, though something else paces the samples.
  void watch_unused_time(const RowReader& rows, const RowNumbers& numbers);
  /// Gives warnings, or refuses the file.
  [[nodiscard]] std::vector<std::string> judge(std::uint64_t samples, bool paced_by_header) const;
  /// Whether the values plainly are one. Refuses those that only may be.
  [[nodiscard]] bool holds_running_total() const;

 private:
  const Layout& layout_;
  const Columns& columns_;
  std::optional<text::Location> quoted_row_, uneven_step_;
  text::Location first_skip_;
  std::int64_t previous_line_ = 0;
  std::uint64_t skips_ = 0, time_falls_ = 0, value_rises_ = 0, value_falls_ = 0;
  double previous_value_ = NAN, previous_time_ = NAN, first_step_ = NAN;
  double lowest_value_ = HUGE_VAL, highest_value_ = 0;
};

}  // namespace magpie::trace
