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

bool is_iv_curve(std::vector<std::pair<double, double>> points) {
  if (points.size() < 4) return false;
  const bool rises = points[0].first < points[1].first;
  const auto turns = [rises](const auto& a, const auto& b) {
    return !(rises ? a.first < b.first : a.first > b.first);
  };
  if (const auto end = std::adjacent_find(points.begin(), points.end(), turns); end != points.end())
    points.erase(end + 1, points.end());
  if (!rises) std::reverse(points.begin(), points.end());
  const double short_circuit = points.front().second;
  const double halfway = (points.front().first + points.back().first) / 2;
  if (points.size() < 4 || short_circuit == 0) return false;
  double before = 1;
  for (const auto& [voltage, current] : points) {
    const double share = current / short_circuit;
    if (!(share <= before + 0.05) || (voltage <= halfway && share < 0.6)) return false;
    before = share;
  }
  return before <= 0.25;
}

void refuse_iv_curve(const text::Location& where) {
  throw text::InputError(where,
                         "this is an I-V curve, which describes a harvester and not its power over time",
                         "a trace has a sample for each time; give a cell's curves as harvest.cell");
}

void MisreadingSigns::refuse_curve() const {
  const Timing& timing = columns_.timing;
  if (columns_.value.unit->dimension != text::Dimension::current ||
      (!timing.fields.empty() && !timing.is_presumed))
    return;
  const std::vector<double> currents = layout_.numbers(columns_.value.column);
  for (std::size_t column = 0; column < layout_.kinds.size(); ++column) {
    const Measure* unit = layout_.title(column).measure;
    const std::string name = text::lower(layout_.name(column));
    if (unit != nullptr ? unit->dimension != text::Dimension::voltage
                        : name != "v" && !name.starts_with("volt"))
      continue;
    std::vector<std::pair<double, double>> points;
    for (const double voltage : layout_.numbers(column))
      points.emplace_back(voltage, currents[points.size()]);
    if (is_iv_curve(points)) refuse_iv_curve({layout_.contents.file.string(), layout_.first_data_line});
  }
}

void MisreadingSigns::watch_row(const RowReader& rows, double value) {
  if (!quoted_row_ && rows.quotes_a_row()) quoted_row_ = rows.where();
  if (layout_.width() == 1 && previous_line_ > 0 && rows.line() > previous_line_ + 1 && skips_++ == 0)
    first_skip_ = rows.where();
  previous_line_ = rows.line();
  if (value < previous_value_) ++value_falls_;
  if (value > previous_value_) ++value_rises_;
  if (std::isnan(value)) return;
  previous_value_ = value;
  lowest_value_ = std::min(lowest_value_, value);
  highest_value_ = std::max(highest_value_, value);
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
  return warnings;
}

bool MisreadingSigns::holds_running_total() const {
  const Measure& unit = *columns_.value.unit;
  if (!unit.per_interval) return false;
  const std::string title = text::lower(layout_.name(columns_.value.column));
  const bool is_titled_so =
      title.find("cumul") != std::string::npos || title.find("lifetime") != std::string::npos;
  // The energy of each interval falls about as often as it rises.
  const bool seldom_falls = value_falls_ * 5 <= value_rises_;
  const bool is_far_from_zero = highest_value_ < 2 * lowest_value_;
  if (is_titled_so && seldom_falls) return true;
  if (!is_titled_so && (!seldom_falls || value_rises_ < (is_far_from_zero ? 4 : 8))) return false;
  // A meter has counted long before its log begins. Sunlight, though, rises like that on any clear morning.
  if (is_far_from_zero && seldom_falls && value_rises_ >= 10 && unit.dimension == text::Dimension::power)
    return true;
  throw text::InputError(
      {layout_.contents.file.string(), layout_.first_data_line},
      fmt::format("{} may be a running total", layout_.describe(columns_.value.column)),
      "set total to true if it is, or to false if each value is the energy of its own interval");
}

}  // namespace magpie::trace
