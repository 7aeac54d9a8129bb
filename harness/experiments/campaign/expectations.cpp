#include "campaign/expectations.h"

#include <fmt/core.h>

#include <map>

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

}  // namespace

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
      expected.limits.push_back({bound, value.quantity(bound.dimension, range_of(bound))});
      expected.recovers = expected.recovers || bound.key == "longest_recovery";
    };
    fields.push_back({bound.key, read});
  }
  return fields;
}

manifest::Fields criteria_fields(Criteria& criteria) {
  return {{"settle", [&](const Value& value) { criteria.settle = value.time(kSpan); }},
          {"window", [&](const Value& value) { criteria.window = read_window(value); }}};
}

void require_measurable(const Expectations& expected, const manifest::Manifest& manifest,
                        const Value& where) {
  for (const Expectations::Limit& limit : expected.limits) {
    if (!limit.bound.needs_period() || manifest.report_every) continue;
    where.fail(fmt::format("{} needs a period, and the manifest has none", limit.bound.key),
               "give it reporting: {every: 5min}, or expect least_readings_per_hour");
  }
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
  for (const auto& [bound, value] : goal.expected.limits) {
    double& kept = strictest.emplace(bound.key, value).first->second;
    kept = bound.is_least() ? std::max(kept, value) : std::min(kept, value);
    map.put(bound.key, text::format_quantity(kept, bound.dimension));
  }
  if (goal.criteria.settle) map.put("settle", text::format_time(*goal.criteria.settle));
  if (goal.criteria.window) map.put("window", write_window(*goal.criteria.window));
  return map;
}

}  // namespace magpie::campaign
