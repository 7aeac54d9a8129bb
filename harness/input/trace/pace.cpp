#include "trace/pace.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "trace/accumulator.h"
#include "trace/calendar.h"
#include "trace/formats.h"
#include "trace/notes.h"
#include "trace/row_numbers.h"
#include "trace/row_survey.h"

namespace magpie::trace {
namespace {

std::string in_seconds(double seconds) { return text::describe(seconds, text::Dimension::time); }
double seconds_of(const text::Unit& unit) { return unit.to_base({1, 0}).to_double(); }
bool is_within(double share, double value, double other) { return std::abs(value / other - 1) <= share; }

/// NaN if there is none.
double median_step(const std::vector<double>& times) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (const double step = std::abs(times[i] - times[i - 1]); std::isfinite(step)) steps.push_back(step);
  }
  std::sort(steps.begin(), steps.end());
  return steps.empty() ? NAN : steps[(steps.size() - 1) / 2];
}

class PaceChooser {
 public:
  PaceChooser(const Source& source, const Layout& layout, const Columns& columns)
      : source_(source), layout_(layout), columns_(columns), pace_{columns.timing} {}

  Pace choose() {
    if (columns_.value.unit->dimension == text::Dimension::time) {
      pace_.description = "the charging times themselves";
      return pace_;
    }
    const bool has_clock = !timing().fields.empty() && !lacks_unit();
    if (!source_.as_released) survey(source_.period || !has_clock);
    if (source_.period) {
      follow_period();
    } else if (has_clock) {
      follow_times();
    } else if (stated_) {
      follow_header();
    } else {
      refuse_without_times();
    }
    return pace_;
  }

 private:
  [[nodiscard]] const Timing& timing() const { return pace_.timing; }
  [[nodiscard]] std::size_t time_column() const { return timing().fields[0].column; }
  [[nodiscard]] bool lacks_unit() const {
    return timing().has(TimeRole::elapsed) && timing().unit == nullptr;
  }
  [[nodiscard]] text::Location start() const { return {source_.file.string(), layout_.first_data_line}; }
  void warn(const text::Location& where, std::string_view message) {
    pace_.warnings.push_back(text::located(where, message));
  }

  void survey(bool whole) {
    // A logger that writes in blocks may give the time only in the first row of each, on the left.
    if (stated_ && lacks_unit() && timing().is_presumed && layout_.kind(0) == CellKind::empty &&
        layout_.first_data_column() == 1)
      pace_.timing.fields[0].column = 0;
    survey_ = survey_rows(source_, layout_, columns_, timing(), whole);
    pace_.warnings = survey_.warnings;
    const TimeOrder& order = survey_.order;
    if (lacks_unit() && order.times > 1 && std::min(order.rises, order.falls) * 20 <= order.times)
      unix_unit_ = unix_time_unit(static_cast<double>(order.first) / 1e9);
    is_surely_time_ = !timing().is_presumed || !lacks_unit() || unix_unit_ != nullptr;
    if (order.descends() && is_surely_time_) pace_.oldest_line = survey_.last_line;
  }

  void warn_if_header_differs(double used, std::string_view key) {
    if (!stated_ || is_within(0.01, used, *stated_)) return;
    warn(start(), fmt::format("the header states a step of {}, but {} makes it {}", in_seconds(*stated_), key,
                              in_seconds(used)));
  }

  /// Dated rows that no even pace could put right.
  void refuse_disorder() const {
    if (!survey_.is_dated || survey_.dates_are_in_doubt || survey_.order.descends()) return;
    if (survey_.second_start) {
      throw text::InputError(*survey_.second_start,
                             "the times begin again here, as those of a second recording do",
                             "save each in a file of its own, or set where if a column tells them apart");
    }
    if (survey_.order.falls > 2 && survey_.order.falls * 4 > survey_.order.times)
      throw text::InputError(*survey_.first_fall, "the rows are in no order of time", "sort them");
  }

  void follow_period() {
    const double period = to_seconds(*source_.period);
    pace_.description = times_by_period(*source_.period);
    warn_if_header_differs(period, "period");
    refuse_disorder();
    const bool knows_unit = !lacks_unit() || unix_unit_ != nullptr;
    const double mean = survey_.mean_step_s() * (unix_unit_ != nullptr ? seconds_of(*unix_unit_) : 1);
    if (unix_unit_ != nullptr) pace_.timing.unit = unix_unit_;
    if (survey_.dates_are_in_doubt || (survey_.order.times < 3 && !(is_surely_time_ && survey_.first_fall)))
      return;
    if (!is_surely_time_) {
      if (survey_.order.descends() && survey_.order.faults() == 0) {
        warn(start(),
             fmt::format("{} falls throughout; if it is time, and the newest row is first, set time_column",
                         layout_.describe(time_column())));
      }
    } else if (survey_.first_fall && !survey_.order.descends()) {
      warn(*survey_.first_fall, "time runs backwards here, and period plays the rows in the file's order");
    } else if (knows_unit && !is_within(0.02, period, mean)) {
      warn(start(), fmt::format("the file's times are {} apart on average, but period makes it {}",
                                in_seconds(mean), in_seconds(period)));
    } else if (survey_.has_gap()) {
      warn(start(), "the file's times have a gap, which period closes");
    }
  }

  void follow_times() {
    refuse_disorder();
    pace_.follows_times = true;
    pace_.description =
        describe_timing(timing(), layout_) + (pace_.oldest_line ? ", from the last row up" : "");
    const std::vector<double> times = layout_.numbers(time_column());
    if (source_.time_unit != nullptr && timing().unit != nullptr && times.size() > 1 && times[1] > times[0] &&
        std::isfinite(times[1] - times[0]))
      warn_if_header_differs(std::min(1e18, (times[1] - times[0]) * seconds_of(*timing().unit)), "time_unit");
  }

  /// The one in which the times go at about the header's step. Row numbers are no times.
  [[nodiscard]] const text::Unit* unit_by_header() const {
    if (unix_unit_ != nullptr) return unix_unit_;
    const double step = median_step(layout_.numbers(time_column()));
    if (step == 1 && !layout_.title(time_column()).is_time()) return nullptr;
    for (const std::string_view symbol : text::unit_symbols(text::Dimension::time)) {
      const text::Unit* unit = text::find_unit(symbol);
      if (is_within(0.05, step * seconds_of(*unit), *stated_)) return unit;
    }
    return nullptr;
  }

  /// A header's rate is nominal, so the rows' times correct it where they show another.
  void follow_header() {
    if (*stated_ < 1e-9)
      throw text::InputError(start(), "the header states a step of less than a nanosecond",
                             "set period to stretch it");
    pace_.step_s = stated_;
    pace_.description = fmt::format("every {}, as the header states", in_seconds(*stated_));
    const TimeOrder& order = survey_.order;
    const bool is_in_order =
        order.times > 1 && order.faults() == 0 && (order.falls == 0 || pace_.oldest_line);
    pace_.timing.unit = is_in_order ? unit_by_header() : unix_unit_;
    pace_.step_is_nominal = !is_in_order || timing().unit == nullptr;
    if (pace_.step_is_nominal) return;
    const double mean = survey_.mean_step_s() * seconds_of(*timing().unit);
    if (is_within(1e-3 / static_cast<double>(survey_.rows - 1), mean, *stated_)) return;
    if (order.times == survey_.rows) {
      pace_.step_s.reset();
      follow_times();
    } else if (is_within(0.05, mean, *stated_)) {
      pace_.step_s = mean;
      pace_.description =
          fmt::format("every {}, the mean of {}", in_seconds(mean), describe_timing(timing(), layout_));
    }
  }

  /// No unit would mend times that are out of order, so that is the more useful thing to say.
  void require_order() const {
    const RowNumbers numbers(source_, layout_);
    std::optional<__int128> previous;
    for (RowReader rows(source_, layout_); rows.next();) {
      const std::optional<text::Decimal> number = numbers.parse(rows.cell(time_column()));
      const std::optional<__int128> time = number ? number->to_count(-18) : std::nullopt;
      if (time && previous) require_later(*time, *previous, [&] { return rows.where(); });
      if (time) previous = time;
    }
  }

  [[noreturn]] void refuse_without_times() const {
    if (timing().fields.empty() || (timing().is_presumed && layout_.title(time_column()).has_unit()))
      throw text::InputError(start(), "the file has no column of times", "set period, for example to 1ms");
    const bool is_hhmm = looks_like_hhmm(layout_.numbers(time_column()));
    if (!is_hhmm && !survey_.order.descends()) require_order();
    const std::string units = is_hhmm ? "s or ms, or to hhmm if 1000 follows 959"
                              : unix_unit_ != nullptr
                                  ? fmt::format("{} if they count from 1970", unix_unit_->symbol)
                                  : "s or ms, or to serial for a spreadsheet's dates";
    const bool period_would_do = !survey_.order.descends() && !survey_.has_gap();
    throw text::InputError(
        start(), fmt::format("nothing states the unit of the times in column {}", time_column() + 1),
        fmt::format("set time_unit, for example to {}{}", units,
                    period_would_do ? "; or set period if the samples are evenly spaced" : ""));
  }

  const Source& source_;
  const Layout& layout_;
  const Columns& columns_;
  Pace pace_;
  std::optional<double> stated_ = stated_step(layout_);
  RowSurvey survey_;
  const text::Unit* unix_unit_ = nullptr;  ///< Of times whose unit only their size tells.
  bool is_surely_time_ = false;
};

}  // namespace

Pace choose_pace(const Source& source, const Layout& layout, const Columns& columns) {
  return PaceChooser(source, layout, columns).choose();
}

}  // namespace magpie::trace
