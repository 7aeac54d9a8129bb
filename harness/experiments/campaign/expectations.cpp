#include "campaign/expectations.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "campaign/measures.h"
#include "campaign/quantities.h"
#include "library/file.h"

namespace magpie::campaign {
namespace {

using text::Dimension;
using text::Value;

Window read_window(const Value& map) {
  map.allow_keys({"from", "until"});
  Window window{TrueTime{map.require("from", "1h").time({"0s", kSpan.high})}};
  if (const Value* until = map.find("until")) {
    window.until = TrueTime{until->time(kSpan)};
    if (window.until <= window.from)
      until->fail("this is not after 'from'", "both count from the start of the run");
  }
  return window;
}

Value write_window(const Window& window) {
  Value map = Value::map().put("from", text::format_time(window.from.time_since_epoch()));
  if (window.until != kEndOfTime) map.put("until", text::format_time(window.until.time_since_epoch()));
  return map;
}

text::Range range_of(const Bound& bound) {
  if (bound.key == "least_energy_margin") return {"-1", "1000"};
  if (bound.dimension == Dimension::fraction) return {"0", "1"};
  return bound.dimension == Dimension::time ? kSpan : text::Range{"0", "1e15"};
}

bool is_share(std::string_view measure) {
  return !firmware_name_in(measure) && (measure.find("yield") != std::string_view::npos ||
                                        measure.ends_with("_ratio") || measure.ends_with("_margin"));
}

bool needs_period(std::string_view measure) {
  return (is_share(measure) && measure.find("yield") != std::string_view::npos) ||
         measure == "prompt_ratio" || measure == "right_time_ratio";
}

/// A measure's name ends in its unit, so a bare number will do too.
Dimension dimension_of(const Value& limit) {
  const std::string& measure = limit.key;
  if (is_share(measure)) return Dimension::fraction;
  const std::optional<Written> written = read_written(limit);
  if (measure.starts_with("counter_") || (written && written->unit.symbol.empty())) return Dimension::number;
  if (measure.ends_with("_s")) return Dimension::time;
  return measure.ends_with("_j") ? Dimension::energy : Dimension::number;
}

/// `least` or `most`: a map from any measure to its limit.
void read_limits(const Value& map, Expectations& expected) {
  const text::Names known(measure_names().begin(), measure_names().end());
  for (const Value& entry : map.entries()) {
    if (!is_named_measure(entry.key) && std::ranges::find(known, entry.key) == known.end()) {
      const std::string_view meant = text::closest(entry.key, known);
      entry.fail("there is no such measure",
                 meant.empty() ? "name a column of runs.csv, such as brownouts or counter_NAME"
                               : fmt::format("did you mean '{}'?", meant));
    }
    const Dimension dimension = dimension_of(entry);
    text::Range range{"0", "1e15"};
    if (dimension == Dimension::time) range = {"0s", "1e15s"};
    if (dimension == Dimension::energy) range = {"0J", "1e15J"};
    if (dimension == Dimension::fraction) range = range_of({entry.key, entry.key, dimension});
    expected.limits.push_back(
        {map.key + "." + entry.key, entry.key, dimension, entry.quantity(dimension, range)});
  }
}

}  // namespace

bool Expectations::bounds_the_duty_cycle() const {
  return std::ranges::any_of(limits, [](const Limit& limit) {
    return limit.measure == kWorstHourAirtime || limit.measure == "devices_over_duty_cycle";
  });
}

manifest::Fields expectation_fields(Expectations& expected, const Criteria& criteria) {
  manifest::Fields fields{
      manifest::field("forms", expected.forms),
      manifest::field("recovers", expected.recovers),
      {"sustainable", [&](const Value& value) { expected.sustainable = value.boolean(); }}};
  for (const Bound& bound : kBounds) {
    const auto read = [&](const Value& value) {
      if (bound.key == "least_window_delivery" && !criteria.window) {
        value.fail("there is no window", "add window: {from: 1h, until: 2h}");
      }
      expected.limits.push_back({std::string(bound.key), std::string(bound.measure), bound.dimension,
                                 value.quantity(bound.dimension, range_of(bound))});
      expected.recovers = expected.recovers || bound.key == "longest_recovery";
    };
    fields.push_back({bound.key, read});
  }
  for (const char* side : {"least", "most"})
    fields.push_back({side, [&](const Value& value) { read_limits(value, expected); }});
  return fields;
}

manifest::Fields criteria_fields(Criteria& criteria) {
  return {{"settle", [&](const Value& value) { criteria.settle = value.time(kSpan); }},
          {"window", [&](const Value& value) { criteria.window = read_window(value); }}};
}

void require_measurable(const Expectations& expected, const manifest::Manifest& manifest,
                        const Value& where) {
  for (const Expectations::Limit& limit : expected.limits) {
    if (!needs_period(limit.measure) || manifest.report_every) continue;
    where.fail(fmt::format("{} needs a period, and the manifest has none", limit.key),
               "give it reporting: {every: 5min}, or expect least_readings_per_hour");
  }
  if (expected.bounds_the_duty_cycle() && manifest.duration < checker::kHour)
    where.fail("airtime is judged by the hour, and the run is shorter", "give it a duration of 1h or more");
}

std::vector<std::string> expectation_warnings(const Expectations& expected,
                                              const manifest::Manifest& manifest, const Value& where) {
  std::vector<std::string> warnings;
  if (manifest.libraries.empty() || !manifest.images.empty()) return warnings;
  for (const Expectations::Limit& limit : expected.limits) {
    const std::optional<std::string_view> name = firmware_name_in(limit.measure);
    const auto holds_name = [&](const auto& library) {
      // A program may have the name from a file that it imports.
      return library.second->is_program ||
             library.second->object.bytes().find(std::string(*name) + '\0') != std::string::npos;
    };
    if (!name || std::ranges::any_of(manifest.libraries, holds_name)) continue;
    warnings.push_back(text::located(
        where.where, fmt::format("no library has the text {}, so {} may be zero only because it is misspelt",
                                 text::quote(*name), limit.measure)));
  }
  return warnings;
}

Goal read_goal(const Value& map) {
  Goal goal;
  manifest::Fields fields = criteria_fields(goal.criteria);
  for (manifest::Field& each : expectation_fields(goal.expected, goal.criteria))
    fields.push_back(std::move(each));
  manifest::read_fields(map, fields);
  return goal;
}

Value write_goal(const Goal& goal) {
  Value map = Value::map();
  if (goal.expected.forms) map.put("forms", "true");
  if (goal.expected.recovers) map.put("recovers", "true");
  if (goal.expected.sustainable.value_or(false)) map.put("sustainable", "true");
  std::map<std::string_view, double> strictest;
  for (const Expectations::Limit& limit : goal.expected.limits) {
    double& kept = strictest.emplace(limit.key, limit.value).first->second;
    kept = limit.is_least() ? std::max(kept, limit.value) : std::min(kept, limit.value);
    const std::string written = text::format_quantity(kept, limit.dimension);
    const std::string side = limit.key.substr(0, limit.key.find('.'));
    if (side == limit.key) {
      map.put(limit.key, written);
    } else {
      Value limits = map.find(side) == nullptr ? Value::map() : *map.find(side);
      map.put(side, limits.put(limit.measure, written));
    }
  }
  if (goal.criteria.settle) map.put("settle", text::format_time(*goal.criteria.settle));
  if (goal.criteria.window) map.put("window", write_window(*goal.criteria.window));
  return map;
}

}  // namespace magpie::campaign
