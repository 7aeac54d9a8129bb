#include "manifest/climate_keys.h"

#include <algorithm>
#include <cmath>

namespace magpie::manifest {
namespace {

using Steps = std::vector<node::Temperature::Step>;

constexpr Celsius kColdest{-60};
constexpr Celsius kHottest{125};
/// Every change of a recording is an event for each device, so it is followed in means over at least this
/// long, to the nearest tenth of a kelvin.
constexpr Nanos kShortestSpell = std::chrono::minutes{1};

Celsius read_celsius(const text::Value& value) {
  std::string_view rest = text::trim(value.string());
  const std::optional<text::Decimal> number = text::Decimal::take(rest);
  const std::string unit = text::lower(text::trim(rest));
  if (!number || (unit != "c" && unit != "\u00B0c" && unit != "degc" && unit != "\u2103"))
    value.fail(text::quote(value.scalar) + " is not a temperature in Celsius",
               "write 21C, or {trace: {file: room.csv}}");
  const Celsius temperature{number->to_double()};
  if (temperature < kColdest || temperature > kHottest) value.fail("this is not from -60C to 125C");
  return temperature;
}

Steps steps_of(const node::PowerTrace& recording, const text::Value& where) {
  Steps steps;
  Nanos start{};
  Nanos time{};
  Energy sum;
  for (const auto& sample : recording.samples) {
    sum += sample.power * (sample.end - std::exchange(time, sample.end));
    if (time - start < kShortestSpell && &sample != &recording.samples.back()) continue;
    const Power mean{static_cast<std::int64_t>(sum.attojoules / (time - start).count())};
    const Celsius value{std::round(trace::celsius_of(mean).value * 10) / 10};
    if (value < kColdest || value > kHottest) {
      where.fail("the recording leaves -60C to 125C after " +
                     text::describe(to_seconds(start), text::Dimension::time),
                 "check its column, its unit and what stands for a missing sample");
    }
    if (steps.empty() || steps.back().value != value) steps.push_back({time, value});
    steps.back().end = start = time;
    sum = {};
  }
  return steps;
}

}  // namespace

Climate read_climate(const text::Value& value, HarvestReader& traces) {
  if (value.kind == text::Value::Kind::scalar)
    return {{{std::make_shared<const Steps>(Steps{{node::kDay, read_celsius(value)}})}}};
  value.allow_keys({"trace"});
  const text::Value& keys = value.require("trace", "{file: room.csv}");
  node::TraceHarvest recorded = traces.read_trace(keys, trace::Wanted::temperature);
  // Devices in one place share its weather.
  recorded.start = recorded.start.value_or(Nanos{});
  return {
      {{std::make_shared<const Steps>(steps_of(*recorded.trace, keys)), recorded.start.value_or(Nanos{})}},
      recorded};
}

text::Value write_climate(const Climate& climate, const Manifest& manifest) {
  if (climate.recorded) return text::Value::map().put("trace", write_trace(*climate.recorded, manifest));
  if (!climate.temperature.steps) return {};
  return text::Value::of(
      text::format_quantity(climate.temperature.at({}).value.value, text::Dimension::number) + "C");
}

}  // namespace magpie::manifest
