#include "node/harvester.h"

#include <algorithm>
#include <stdexcept>

namespace magpie::node {

double Exposure::factor(std::uint64_t seed, NodeId device) const {
  return scale * (1 + spread * (2 * Random(seed, device.value, "harvest spread").uniform() - 1));
}

Harvester::Harvester(const HarvestSpec& spec, std::uint64_t seed, NodeId device) {
  if (const auto* constant = std::get_if<ConstantHarvest>(&spec)) {
    power_ = constant->power;
  } else if (const auto* scenario = std::get_if<ScenarioHarvest>(&spec)) {
    charging_times_.emplace(scenario->scenario, seed, device);
    store_ = scenario->store;
    end_ = TrueTime{};
    next_segment();
  } else if (const auto* recorded = std::get_if<TraceHarvest>(&spec)) {
    if (!recorded->trace || recorded->trace->samples.empty())
      throw std::invalid_argument("empty power trace");
    const auto& samples = recorded->trace->samples;
    const Nanos offset{Random(seed, device.value, "trace offset").between(0, samples.back().end.count() - 1)};
    const auto first = std::partition_point(samples.begin(), samples.end(),
                                            [&](const auto& sample) { return sample.end <= offset; });
    power_ = first->power;
    if (samples.size() == 1) return;
    trace_ = recorded->trace.get();
    sample_ = static_cast<std::size_t>(first - samples.begin());
    end_ = TrueTime{first->end - offset};
  }
}

void Harvester::next_segment() {
  Nanos length{};
  if (trace_ != nullptr) {
    const auto& samples = trace_->samples;
    if (++sample_ == samples.size()) sample_ = 0;
    length = samples[sample_].end - (sample_ == 0 ? Nanos{} : samples[sample_ - 1].end);
    power_ = samples[sample_].power;
  } else if (charging_times_) {
    length = charging_times_->next();
    power_ = {static_cast<std::int64_t>(
        std::min<__int128>(store_.attojoules / length.count(), kMostPower.nanowatts))};
  }
  end_ = saturating_add(end_, length.count());
}

Power Harvester::scaled(Power power) const {
  if (factor_ == 1) return std::clamp(power, Power{}, kMostPower);
  const double nanowatts = static_cast<double>(power.nanowatts) * factor_;
  if (!(nanowatts > 0)) return {};
  return {static_cast<std::int64_t>(std::min(nanowatts, static_cast<double>(kMostPower.nanowatts)))};
}

}  // namespace magpie::node
