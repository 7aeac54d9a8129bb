// Simba's JSON: an object of facts, then one of series, each keyed by seconds, as pandas writes them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "trace/accumulator.h"
#include "trace/calendar.h"
#include "trace/cells.h"
#include "trace/contents.h"
#include "trace/formats.h"
#include "trace/misreading_signs.h"

namespace magpie::trace {
namespace {

constexpr std::string_view kSimbaSeries = "irradiance";

/// Python writes NaN, which JSON does not have.
std::string without_nan(std::string_view line) {
  return text::replace_all(text::replace_all(std::string(line), ": NaN", ":null"), ":NaN", ":null");
}

class SimbaTrace final : public nlohmann::json::json_sax_t {
 public:
  explicit SimbaTrace(const Source& source)
      : source_(source), wanted_(wanted_series(source)), conversion_(source, unit_of(source, wanted_)) {}

  Recording read() {
    const Contents contents = contents_of(source_);
    text::LineReader lines = contents.lines({kMostJsonBytes, kMostJsonBytes});
    std::stringstream json;
    while (const std::optional<std::string_view> line = lines.next()) json << without_nan(*line) << '\n';
    while ((json >> std::ws).peek() != EOF)
      nlohmann::json::sax_parse(json, this, nlohmann::json::input_format_t::json, false);
    if (std::find(series_.begin(), series_.end(), wanted_) == series_.end()) {
      throw text::InputError(
          {source_.file.string()},
          fmt::format("this JSON has no series {}, keyed by seconds", text::quote(wanted_)),
          series_.empty() ? "only Simba's layout is read; export others as CSV"
                          : "set column to " + text::either({series_.begin(), series_.end()}));
    }
    refuse_curve();
    add_in_order();
    Recording recording = samples_.finish("Simba JSON");
    recording.reading = {.values = {wanted_, 0, std::string(conversion_.unit().symbol)},
                         .times = source_.period ? times_by_period(*source_.period)
                                                 : fmt::format("the keys, in {}", time_unit().symbol)};
    if (start_ && first_offset_) recording.first_time = *start_ + *first_offset_;
    if (!start_ && first_offset_) recording.first_time = as_unix_time(first_offset_->count());
    recording.counts_from_1970 = !start_ && recording.first_time && !zone_of_dates_;
    if (zone_of_dates_) recording.first_time = first_offset_;
    if (zone_of_dates_ && !source_.period) recording.reading.times = "the keys, as dates";
    return recording;
  }

  bool null() override { return scalar({}); }
  bool boolean(bool value) override { return scalar(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return scalar(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return scalar(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& written) override { return scalar(written); }
  bool string(string_t& value) override { return scalar(value); }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override {
    constexpr std::size_t kMostSeriesNamed = 100;
    if (depth_ == 1 && (series_.size() < kMostSeriesNamed || name_ == wanted_)) series_.push_back(name_);
    return descend();
  }
  bool start_array(std::size_t /*size*/) override {
    key_.clear();
    if (depth_ == 1) name_.clear();
    return descend();
  }
  bool end_object() override { return --depth_, true; }
  bool end_array() override { return --depth_, true; }
  bool key(string_t& name) override {
    (depth_ == 1 ? name_ : key_) = name;
    return true;
  }
  bool parse_error(std::size_t /*at*/, const std::string& token,
                   const nlohmann::json::exception& /*error*/) override {
    throw text::InputError(place(), "the JSON is damaged or cut short near " + text::quote(token),
                           "save or copy it again");
  }

 private:
  struct Keyed {
    __int128 ns;
    double value;
    std::string key;
  };

  static std::string wanted_series(const Source& source) {
    const text::Value* key = source.given.find("column");
    return key == nullptr ? std::string(kSimbaSeries) : key->string();
  }

  static const Measure& unit_of(const Source& source, std::string_view series) {
    const Measure* unit = source.unit;
    if (unit == nullptr) unit = series == kSimbaSeries ? find_measure("W/m2") : parse_title(series).measure;
    if (unit == nullptr || unit->dimension == text::Dimension::time)
      throw text::InputError({source.file.string()}, "nothing states the power of " + text::quote(series),
                             "set unit, for example to W/m2 or mW");
    return *unit;
  }

  [[nodiscard]] const text::Unit& time_unit() const {
    return source_.time_unit != nullptr ? *source_.time_unit : *text::find_unit("s");
  }
  [[nodiscard]] text::Location place() const {
    return {key_.empty() ? source_.file.string()
                         : fmt::format("{}, key {}", source_.file.string(), text::quote(key_))};
  }

  bool descend() {
    if (depth_ == 2 && name_ == wanted_)
      throw text::InputError(place(), "the sample is not a number", "correct it");
    ++depth_;
    return true;
  }

  bool scalar(std::string_view written) {
    if (depth_ == 1 && name_ == "StartTime") {
      const std::optional<Stamp> stamp = parse_stamp(written);
      start_ = stamp && stamp->date ? stamp->date->midnight(DateOrder::month_first) : std::nullopt;
      if (start_) *start_ += stamp->clock.value_or(Nanos{}) + stamp->zone;
    }
    if (depth_ == 2 && name_ == wanted_) add_sample(written);
    return true;
  }

  void add_sample(std::string_view written) {
    const std::optional<text::Decimal> number = parse_number(written, '.');
    if (!number && !says_missing(written))
      throw text::InputError(place(), text::quote(written) + " is not a number", "correct it");
    const bool is_missing =
        !number || (source_.marker ? number->to_double() == *source_.marker
                                   : is_usual_marker(number->to_double(), conversion_.unit()));
    const double value = is_missing ? NAN : conversion_(*number);
    const std::optional<text::Decimal> time = parse_number(key_, '.');
    constexpr std::size_t kMostPointsOfCurve = 100'000;
    if (time && points_.size() < kMostPointsOfCurve) points_.emplace_back(time->to_double(), value);
    if (source_.period && source_.as_released) return samples_.add_for(*source_.period, value);
    const std::optional<__int128> ns = time ? time_unit().to_base(*time).to_count(-9) : date_in_key();
    if (!ns && !source_.period)
      throw text::InputError(place(), "the key is not a time in seconds, nor a date such as 2026-03-02 08:00",
                             "set period if the samples are evenly spaced, and the oldest is first");
    keys_are_times_ = keys_are_times_ && ns;
    keyed_.push_back({ns.value_or(0), value, key_});
  }

  /// From 1970, by the recording's own clock. pandas writes such keys.
  std::optional<__int128> date_in_key() {
    const std::optional<Stamp> stamp = parse_stamp(key_);
    if (!stamp || !stamp->date || !stamp->date->order) return {};
    const std::optional<Nanos> midnight = stamp->date->midnight(*stamp->date->order);
    if (!midnight) return {};
    if (!zone_of_dates_) zone_of_dates_ = stamp->zone;
    return (*midnight + stamp->clock.value_or(Nanos{}) + *zone_of_dates_).count();
  }

  /// Simba keeps curves in the same layout, with a series for each time and volts for keys.
  void refuse_curve() {
    if (source_.as_released || conversion_.unit().dimension != text::Dimension::current) return;
    std::sort(points_.begin(), points_.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    const bool is_named_by_time = parse_number(wanted_, '.').has_value();
    if (is_iv_curve(points_) && (is_named_by_time || source_.time_unit == nullptr))
      refuse_iv_curve({source_.file.string()});
  }

  /// An object's keys have no order, and some writers sort them as words.
  void add_in_order() {
    if (keys_are_times_) std::ranges::stable_sort(keyed_, {}, &Keyed::ns);
    for (const auto& [ns, value, written] : keyed_) {
      key_ = written;
      // Under `period`, only a date still says when the recording begins.
      const bool places_it = keys_are_times_ && (!source_.period || zone_of_dates_);
      if (places_it && !first_offset_ && (!std::isnan(value) || source_.missing == Missing::dark)) {
        first_offset_ = Nanos{static_cast<std::int64_t>(ns)};
        if (ns < 0 || ns > Nanos(std::chrono::days{3660}).count()) start_.reset();
      }
      source_.period ? samples_.add_for(*source_.period, value) : samples_.add_at(ns, value);
    }
  }

  const Source& source_;
  std::string wanted_;
  Conversion conversion_;
  Accumulator samples_{[this] { return place(); },
                       Accumulator::Rules{source_.missing, conversion_.unit().per_interval, true,
                                          source_.total.value_or(false)}};
  std::size_t depth_ = 0;
  std::string name_, key_;
  std::vector<std::string> series_;
  std::vector<Keyed> keyed_;
  std::vector<std::pair<double, double>> points_;
  std::optional<Nanos> start_, first_offset_;
  std::optional<Nanos> zone_of_dates_;  ///< Of the first key that is a date.
  bool keys_are_times_ = true;
};

}  // namespace

bool is_json(std::string_view start) {
  // Whatever the encoding, without its mark and its zero bytes.
  std::string letters;
  for (const char letter : start) {
    if (letter > ' ' && letter < 0x7F) letters += letter;
  }
  return letters.starts_with("{\"");
}

Recording read_simba_trace(const Source& source) {
  source.refuse({"current_column", "time_column", "date_order", "decimal", "store", "node", "peer", "where"},
                "Simba's JSON");
  if (source.time_form) source.refuse({"time_unit"}, "Simba's JSON");
  return SimbaTrace(source).read();
}

}  // namespace magpie::trace
