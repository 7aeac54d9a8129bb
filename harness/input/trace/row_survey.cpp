#include "trace/row_survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "trace/row_clock.h"

namespace magpie::trace {
namespace {

constexpr std::uint64_t kRowsAtAGlance = 2000;
constexpr std::size_t kMostSensors = 5000;

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// A column of numbers under "light sensor" holds readings, so there the title must say that it is an ID.
bool says_whose_row(std::string_view title, CellKind kind) {
  const std::vector<std::string> words = title_words(title);
  if (words.empty()) return false;
  std::string_view last = words.back();
  const bool is_id = last.ends_with("id") || last == "no" || last == "number";
  if (is_among(last, {"id", "no", "number"})) {
    if (words.size() == 1) return last == "id";
    last = words[words.size() - 2];
  } else if (is_id) {
    last.remove_suffix(2);
  }
  if (kind == CellKind::number && !is_id)
    return words.size() == 1 && is_among(last, {"node", "mote", "device", "station"});
  return is_among(
      last, {"sensor",  "device",   "node",        "mote",     "station",   "logger", "entity", "statistic",
             "channel", "location", "room",        "site",     "name",      "mac",    "eui",    "serial",
             "topic",   "field",    "measurement", "variable", "parameter", "metric"});
}

/// A column whose values may tell one sensor's rows from another's.
class SensorColumn {
 public:
  SensorColumn(std::size_t column, bool is_titled_so) : column_(column), is_titled_so_(is_titled_so) {}

  void add(const RowReader& rows, std::optional<__int128> time, double value) {
    const std::string_view name = rows.cell(column_);
    if (name.empty() || sensors_.size() > kMostSensors) return;
    auto found = sensors_.find(name);
    if (found == sensors_.end()) {
      found = sensors_.emplace(name, Sensor{.value = value}).first;
      if (sensors_.size() == 2) second_ = rows.where();
    }
    Sensor& sensor = found->second;
    if (rows_++ > 0 && previous_ != name) ++changes_;
    if (rows_ > 1) movement_ += std::abs(value - previous_value_);
    own_movement_ += std::abs(value - sensor.value);
    previous_ = found->first;
    previous_value_ = sensor.value = value;
    if (!time) return;
    sensor.order.add(*time);
    order_.add(*time);
  }

  void judge(const Layout& layout, std::vector<std::string>& warnings) const {
    if (sensors_.size() < 2 || sensors_.size() > kMostSensors || rows_ < 2 * sensors_.size()) return;
    const bool is_sure = holds_several();
    if (!is_sure && !is_titled_so_) return;
    constexpr std::size_t kMostNamed = 6;
    std::vector<std::string> conditions;
    for (auto each = sensors_.begin(); each != sensors_.end() && conditions.size() < kMostNamed; ++each)
      conditions.push_back(text::quote(layout.key_for(column_) + "=" + each->first));
    if (sensors_.size() > kMostNamed) conditions.emplace_back("the like");
    const std::string advice = "set where to " + text::either({conditions.begin(), conditions.end()});
    if (is_sure) {
      throw text::InputError(second_,
                             fmt::format("the rows are of {} sensors, which {} names", sensors_.size(),
                                         layout.describe(column_)),
                             advice);
    }
    warnings.push_back(text::located(
        second_, fmt::format("{} changes here, and the rows are read as one recording; for a part of it, {}",
                             layout.describe(column_), advice)));
  }

 private:
  struct Sensor {
    TimeOrder order;
    double value = 0;
  };

  /// Without a title that says so, the column could as well be the weather or a lamp's state. Then the rows
  /// must make sense apart, and not together.
  [[nodiscard]] bool holds_several() const {
    double own_spans_s = 0;
    std::uint64_t own_faults = 0;
    for (const auto& [name, sensor] : sensors_) {
      own_spans_s += sensor.order.span_s();
      own_faults += sensor.order.faults();
    }
    const bool overlap = order_.times == 0 || own_spans_s > 1.1 * order_.span_s();
    const bool mends_order = order_.faults() > 10 * own_faults;
    if (is_titled_so_) return overlap || mends_order;
    // Days of the week take turns too.
    constexpr double kLongestTurn = 6 * 3600;
    const bool take_turns = changes_ * 10 >= (rows_ - 1) * 9 && rows_ >= 3 * sensors_.size() &&
                            order_.span_s() < kLongestTurn * static_cast<double>(rows_);
    return overlap && (mends_order || (take_turns && movement_ > 2 * own_movement_));
  }

  std::size_t column_;
  bool is_titled_so_;
  std::map<std::string, Sensor, std::less<>> sensors_;
  TimeOrder order_;
  text::Location second_;
  std::string_view previous_;
  std::uint64_t rows_ = 0, changes_ = 0;
  double previous_value_ = 0;
  double movement_ = 0,
         own_movement_ = 0;  ///< Of the values: from row to row, and within each sensor's rows.
};

std::vector<SensorColumn> sensor_columns(const Source& source, const Layout& layout, const Columns& columns) {
  constexpr std::size_t kMostColumns = 32;
  std::vector<SensorColumn> found;
  if (const text::Value* where = source.given.find("where"); where != nullptr && where->is("all"))
    return found;
  for (std::size_t i = 0; i < layout.kinds.size() && found.size() < kMostColumns; ++i) {
    const CellKind kind = layout.kinds[i];
    const bool is_time = columns.timing.uses(i) && !columns.timing.is_presumed;
    if (i == columns.value.column || (columns.current && columns.current->column == i) || is_time) continue;
    const bool is_titled_so = says_whose_row(layout.name(i), kind);
    const bool could_be = kind == CellKind::word || kind == CellKind::garbled ||
                          is_among(text::lower(layout.name(i)), {"sensor", "channel"});
    if (is_titled_so || could_be) found.emplace_back(i, is_titled_so);
  }
  return found;
}

/// Gives up on a column in which it cannot read the times. Why it cannot is for the reading itself to say.
class LenientClock {
 public:
  LenientClock(const Source& source, const Layout& layout, const Timing& timing, RowNumbers& numbers)
      : timing_(timing) {
    if (timing.fields.empty()) return;
    try {
      clock_.emplace(source, layout, timing, numbers);
    } catch (const text::InputError&) {
      Source presuming = source;
      presuming.date_order = DateOrder::day_first;
      clock_.emplace(presuming, layout, timing, numbers);
      presumes_date_order = true;
    }
  }

  std::optional<RowTime> read(const RowReader& rows) {
    if (!clock_ || failures_ > kRowsAtAGlance || rows.cell(timing_.fields[0].column).empty())
      return std::nullopt;
    try {
      return clock_->read(rows);
    } catch (const text::InputError&) {
      ++failures_;
      return std::nullopt;
    }
  }

  bool presumes_date_order = false;

 private:
  const Timing& timing_;
  std::optional<RowClock> clock_;
  std::uint64_t failures_ = 0;
};

void note_time(const RowReader& rows, const RowTime& time, RowSurvey& survey) {
  constexpr __int128 kLongestClockChange = Nanos(std::chrono::hours{1}).count();
  const TimeOrder& order = survey.order;
  if (order.times > 0 && time.ns < order.last) {
    if (!survey.first_fall) survey.first_fall = rows.where();
    const __int128 from_first = time.ns > order.first ? time.ns - order.first : order.first - time.ns;
    const bool is_at_first = order.times > 2 && from_first * (order.times - 1) < order.latest - order.first;
    if (!survey.second_start && is_at_first && order.last - time.ns > kLongestClockChange)
      survey.second_start = rows.where();
  }
  survey.order.add(time.ns);
  survey.is_dated = time.written.has_value();
  survey.last_line = rows.line();
}

}  // namespace

void TimeOrder::add(__int128 ns) {
  if (times++ == 0) first = last = earliest = latest = ns;
  if (ns > last) ++rises;
  if (ns < last) ++falls;
  longest_step = std::max({longest_step, ns - last, last - ns});
  earliest = std::min(earliest, ns);
  latest = std::max(latest, ns);
  last = ns;
}

RowSurvey survey_rows(const Source& source, const Layout& layout, const Columns& columns,
                      const Timing& timing, bool whole) {
  RowSurvey survey;
  std::vector<SensorColumn> sensors = sensor_columns(source, layout, columns);
  if (sensors.empty() && timing.fields.empty()) return survey;
  RowNumbers numbers(source, layout);
  LenientClock clock(source, layout, timing, numbers);
  survey.dates_are_in_doubt = clock.presumes_date_order;
  std::uint64_t since_first_time = 0;
  for (RowReader rows(source, layout); rows.next();) {
    const std::optional<RowTime> time = clock.read(rows);
    const std::optional<text::Decimal> value = numbers.parse(rows.cell(columns.value.column));
    if (time || (value && since_first_time > 0)) ++since_first_time;
    if (time) {
      note_time(rows, *time, survey);
      survey.rows = since_first_time;
    }
    for (SensorColumn& column : sensors) {
      if (value && (time || survey.order.times == 0))
        column.add(rows, time ? std::optional(time->ns) : std::nullopt, value->to_double());
    }
    if (!whole && sensors.empty() && survey.order.rises == kRowsAtAGlance && survey.order.falls == 0) break;
  }
  for (const SensorColumn& column : sensors) column.judge(layout, survey.warnings);
  return survey;
}

}  // namespace magpie::trace
