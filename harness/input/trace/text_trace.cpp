#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "trace/accumulator.h"
#include "trace/formats.h"
#include "trace/misreading_signs.h"
#include "trace/pace.h"
#include "trace/row_clock.h"
#include "trace/stray_rows.h"

namespace magpie::trace {
namespace {

class TextTrace {
 public:
  explicit TextTrace(const Source& source)
      : source_(source),
        layout_(detect_layout(source)),
        columns_(choose_columns(source, layout_)),
        conversion_(source, *columns_.value.unit),
        warnings_(columns_.warnings) {}

  Recording read() {
    if (!source_.as_released) signs_.refuse_curve();
    take_up_pace();
    while (rows_.next()) read_row();
    if (!unlabelled_.empty()) strays_.leave_out_below(first_unlabelled_, unlabelled_.size());
    std::string format = layout_.contents.sheet ? "xlsx" : "text";
    Recording recording =
        samples_.finish(conversion_.is_charging_time() ? format + ", charging times" : format);
    if (clock_ && clock_->passed_midnight())
      warn(*clock_->passed_midnight(), "the time of day begins again here, which is taken as the next day");
    if (clock_ && clock_->changed_year())
      warn(*clock_->changed_year(),
           "the days go on in another year here, so the file is read as one typical year");
    recording.warn_first(signs_.judge(recording.samples, pace_.step_is_nominal));
    recording.warn_first(strays_.warnings());
    recording.warn_first(warnings_);
    recording.first_time = first_time_;
    recording.counts_from_1970 = first_time_ && pace_.timing.has(TimeRole::elapsed);
    recording.reading = reading_;
    recording.reading.values = columns_.value.described(layout_);
    if (columns_.current) recording.reading.current = columns_.current->described(layout_);
    recording.reading.sheet = layout_.contents.sheet.value_or("");
    return recording;
  }

  /// Once it has been read.
  [[nodiscard]] bool holds_running_total() const { return signs_.holds_running_total(); }
  [[nodiscard]] text::Location start() const { return {source_.file.string(), layout_.first_data_line}; }

 private:
  void warn(const text::Location& where, std::string_view message) {
    warnings_.push_back(text::located(where, message));
  }

  void take_up_pace() {
    pace_ = choose_pace(source_, layout_, columns_);
    warnings_.insert(warnings_.end(), pace_.warnings.begin(), pace_.warnings.end());
    reading_.times = pace_.description;
    if (pace_.follows_times) clock_.emplace(source_, layout_, pace_.timing, numbers_);
    if (pace_.step_s) stated_steps_.emplace(*pace_.step_s);
    if (pace_.oldest_line) rows_.reverse_down_to(*pace_.oldest_line);
  }

  void read_row() {
    if (strays_.take_total(rows_)) return;
    double value = 0;
    RowTime time;
    try {
      rows_.require_usual_width();
      if (clock_) time = clock_->read(rows_);
      value = row_value();
    } catch (const text::InputError& error) {
      return strays_.take(rows_, error);
    }
    if (!clock_ && !strays_.starts_like_sample(rows_) && holds_back(value)) return;
    strays_.confirm_within_data();
    signs_.watch_row(rows_, value);
    if (!clock_ && (columns_.rests_on_presumed_time || pace_.step_is_nominal))
      signs_.watch_unused_time(rows_, numbers_);
    const bool is_replayed =
        !std::isnan(value) || (source_.missing == Missing::dark && !source_.total.value_or(false));
    if (is_replayed && reading_.first_line == 0) {
      reading_.first_line = rows_.line();
      first_time_ = clock_ ? time.written : date_despite_period();
    }
    if (is_replayed) reading_.last_line = rows_.line();
    if (clock_) return add_timed(time, value);
    add_held_back();
    add_untimed(value);
  }

  /// Where times are not used, a row without one is a sample all the same, unless it is in a footer.
  bool holds_back(double value) {
    if (rows_.cell(columns_.value.column).empty()) {
      strays_.take(rows_,
                   text::InputError(rows_.where(), "the row is unlike the others", "correct or remove it"));
      return true;
    }
    if (unlabelled_.size() == StrayRows::kLongestFooter || (times_are_sparse_ && rows_.cell(0).empty()))
      return false;
    if (unlabelled_.empty()) first_unlabelled_ = rows_.where();
    unlabelled_.push_back(value);
    return true;
  }

  void add_held_back() {
    times_are_sparse_ = times_are_sparse_ || !unlabelled_.empty();
    for (const double value : unlabelled_) add_untimed(value);
    unlabelled_.clear();
  }

  void add_untimed(double value) {
    if (conversion_.is_charging_time()) return samples_.add_charging_time(value, source_.store_j);
    samples_.add_for(source_.period ? *source_.period : stated_steps_->next(), value);
  }

  void add_timed(const RowTime& time, double value) {
    if (has_intervals_.value_or(time.length.has_value()) != time.length.has_value())
      throw text::InputError(rows_.where(), "intervals and instants are mixed",
                             "correct the row, or set period");
    has_intervals_ = time.length.has_value();
    if (!time.length) return samples_.add_at(time.ns, value);
    if (interval_end_ && time.ns != *interval_end_) {
      require_later(time.ns, *interval_end_, [this] { return rows_.where(); });
      const Nanos hole{static_cast<std::int64_t>(
          std::min<__int128>(time.ns - *interval_end_, Nanos(2 * kLongestRecording).count()))};
      samples_.add_hole(hole, std::clamp<std::int64_t>(hole / *time.length, 1, 1000));
    }
    samples_.add_for(*time.length, value);
    interval_end_ = time.ns + time.length->count();
  }

  /// `period` overrides the steps, and the first row still says when they begin.
  std::optional<Nanos> date_despite_period() {
    if (pace_.timing.fields.empty()) return std::nullopt;
    try {
      return RowClock(source_, layout_, pace_.timing, numbers_).read(rows_).written;
    } catch (const text::InputError&) {
      return std::nullopt;
    }
  }

  /// NaN if the sample is missing.
  double row_value() {
    const auto [value, unit] = reading_in(columns_.value);
    refuse_other_unit();
    if (!columns_.current) return value ? conversion_(in_unit_of(columns_.value, *value, *unit)) : NAN;
    const auto [current, current_unit] = reading_in(*columns_.current);
    return value && current ? conversion_(*value, *current, *current_unit) : NAN;
  }

  static text::Decimal in_unit_of(const ValueColumn& column, text::Decimal value, const Measure& unit) {
    return {value.digits, value.exponent + unit.exponent - column.unit->exponent};
  }

  std::pair<std::optional<text::Decimal>, const Measure*> reading_in(const ValueColumn& values) {
    if (!values.valid_flag || rows_.cell(*values.valid_flag) != "0")
      return {numbers_.value(rows_, values.column, *values.unit), values.unit};
    if (!values.high_range) return {std::nullopt, values.unit};
    const Measure* unit = layout_.title(*values.high_range).measure;
    return {numbers_.value(rows_, *values.high_range, *unit), unit};
  }

  /// In "1.5 mW" between spaces, the unit is a cell of its own.
  void refuse_other_unit() const {
    const std::size_t next = columns_.value.column + 1;
    if (layout_.kind(next) != CellKind::word) return;
    const Measure* unit = find_measure(rows_.cell(next));
    const Measure* own = columns_.value.unit;
    if (unit == nullptr || unit == own || unit->dimension != own->dimension) return;
    rows_.refuse_cell(next, fmt::format("contradicts the unit {}", own->symbol), "use one unit throughout");
  }

  const Source& source_;
  Layout layout_;
  Columns columns_;
  Conversion conversion_;
  std::vector<std::string> warnings_;
  RowReader rows_{source_, layout_};
  RowNumbers numbers_{source_, layout_};
  StrayRows strays_{layout_, columns_};
  Accumulator samples_{[this] { return rows_.where(); },
                       Accumulator::Rules{source_.missing, conversion_.unit().per_interval, false,
                                          source_.total.value_or(false)}};
  MisreadingSigns signs_{layout_, columns_};
  Pace pace_;
  Reading reading_;
  std::optional<Nanos> first_time_;

  // One of these two paces the samples, unless `period` does or they are charging times.
  std::optional<RowClock> clock_;
  std::optional<EvenSteps> stated_steps_;
  std::optional<bool> has_intervals_;
  std::optional<__int128> interval_end_;

  std::vector<double> unlabelled_;
  text::Location first_unlabelled_;
  bool times_are_sparse_ = false;
};

}  // namespace

Recording read_text_trace(const Source& source) {
  source.refuse({"node", "peer"}, "a text trace");
  TextTrace trace(source);
  Recording recording = trace.read();
  if (source.total || source.as_released || !trace.holds_running_total()) return recording;
  Source of_total = source;
  of_total.total = true;
  recording = TextTrace(of_total).read();
  recording.warn_first({text::located(
      trace.start(), "the values are read as a running total; set total to true or false to be sure")});
  return recording;
}

}  // namespace magpie::trace
