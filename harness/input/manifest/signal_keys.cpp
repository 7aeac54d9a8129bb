#include "manifest/signal_keys.h"

#include <fmt/core.h>

#include <cmath>

namespace magpie::manifest {

SensedSignal read_signal(const text::Value& value, HarvestReader& traces) {
  value.allow_keys({"trace"});
  const text::Value& keys = value.require("trace", "{file: co2.csv}");
  node::TraceHarvest recorded = traces.read_trace(keys, trace::Wanted::signal);
  recorded.start = recorded.start.value_or(Nanos{});

  std::vector<node::Signal::Step> steps;
  for (const auto& sample : recorded.trace->samples) {
    const double number = std::round(trace::number_of(sample.power));
    if (number < INT16_MIN || number > UINT16_MAX) {
      keys.fail(fmt::format("the recording leaves -32768 to 65535, which is what 16 bits hold, after {}",
                            text::describe(to_seconds(steps.empty() ? Nanos{} : steps.back().end),
                                           text::Dimension::time)),
                "check its column, or set scale");
    }
    const auto bits = static_cast<std::uint16_t>(static_cast<std::int32_t>(number));
    if (steps.empty() || steps.back().value != bits) steps.push_back({sample.end, bits});
    steps.back().end = sample.end;
  }
  return {{std::make_shared<const decltype(steps)>(std::move(steps)), recorded.start.value_or(Nanos{})},
          recorded};
}

text::Value write_signal(const SensedSignal& signal, const Manifest& manifest) {
  if (!signal.recorded) return {};
  return text::Value::map().put("trace", write_trace(*signal.recorded, manifest));
}

}  // namespace magpie::manifest
