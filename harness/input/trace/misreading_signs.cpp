#include "trace/misreading_signs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace magpie::trace {
namespace {

/// Some archives title their columns with codes, after the station's number.
bool starts_with_codes(const Layout& layout, std::size_t values) {
  const std::vector<double> first_column = layout.numbers(0);
  return layout.titles.empty() && values > 0 && first_column.size() > 2 &&
         std::all_of(first_column.begin() + 1, first_column.end(),
                     [&](double number) { return std::abs(number) * 10 < first_column[0]; });
}

}  // namespace

void MisreadingSigns::watch_row(const RowReader& rows, double value) {
  if (!quoted_row_ && rows.quotes_a_row()) quoted_row_ = rows.where();
  if (layout_.width() == 1 && previous_line_ > 0 && rows.line() > previous_line_ + 1 && skips_++ == 0)
    first_skip_ = rows.where();
  previous_line_ = rows.line();
  if (value < previous_value_) value_has_fallen_ = true;
  if (value > previous_value_) ++value_rises_;
  if (!std::isnan(value)) previous_value_ = value;
}

void MisreadingSigns::watch_unused_time(const RowReader& rows, const RowNumbers& numbers) {
  if (!columns_.timing.has(TimeRole::elapsed)) return;
  const std::optional<text::Decimal> time = numbers.parse(rows.cell(columns_.timing.fields[0].column));
  if (!time) return;
  const double step = time->to_double() - previous_time_;
  previous_time_ = time->to_double();
  if (step < 0) ++time_falls_;
  if (std::isnan(first_step_)) first_step_ = step;
  if (!uneven_step_ && std::abs(step - first_step_) > first_step_ * 0.9) uneven_step_ = rows.where();
}

std::vector<std::string> MisreadingSigns::judge(std::uint64_t samples, bool paced_by_header) const {
  const text::Location start{layout_.contents.file.string(), layout_.first_data_line};
  // A clock may slip now and then. A column that falls this often is a measurement.
  const bool is_like_time = time_falls_ * 20 <= samples;
  if (columns_.rests_on_presumed_time && !is_like_time) {
    throw text::InputError(
        start, "the first column does not look like time, so either may hold the values",
        fmt::format("set column to {} or {}", layout_.first_data_column() + 1, columns_.value.column + 1));
  }
  std::vector<std::string> warnings;
  const auto warn = [&](const text::Location& where, std::string_view message) {
    warnings.push_back(text::located(where, message));
  };
  if (starts_with_codes(layout_, columns_.value.column)) {
    warn(start,
         fmt::format("this row is read as a sample, but starts unlike the others; if it is a header, set "
                     "skip_lines to {}",
                     start.line));
  }
  if (quoted_row_)
    warn(*quoted_row_, "a quoted cell runs on over a line that looks like a sample, and is read as text");
  if (skips_ > 0 && skips_ + 1 < samples) {
    warn(first_skip_,
         fmt::format("lines without a value are passed over above this one, and in {} more places; write NaN "
                     "where a sample is missing",
                     skips_ - 1));
  }
  if (paced_by_header && uneven_step_ && is_like_time && first_step_ > 0)
    warn(*uneven_step_,
         "the times are uneven here, but the header's step is used; set time_unit to follow them");
  const bool is_running_total =
      (!value_has_fallen_ && value_rises_ >= 10) ||
      text::lower(layout_.name(columns_.value.column)).find("cumul") != std::string::npos;
  if (columns_.value.unit->per_interval && is_running_total)
    warn(start, "each value is read as the energy of its own interval, but they look like a running total");
  return warnings;
}

}  // namespace magpie::trace
