#include "models/harvester.h"

#include <algorithm>
#include <stdexcept>

namespace magpie::node {

double Exposure::factor(std::uint64_t seed, NodeId device) const {
  return scale * (1 + spread * (2 * Random(seed, device.value, "harvest spread").uniform() - 1));
}

Harvester::Harvester(const HarvestSpec& spec, std::uint64_t seed, NodeId device, const Exposure* exposure) {
  if (exposure != nullptr) {
    hours_ = &exposure->hours;
    factor_ = own_factor_ = exposure->factor(seed, device);
  }
  if (const auto* constant = std::get_if<ConstantHarvest>(&spec)) {
    constant_ = constant->power;
  } else if (const auto* scenario = std::get_if<ScenarioHarvest>(&spec)) {
    charging_times_.emplace(scenario->scenario, seed, device);
    store_ = scenario->store;
  } else if (const auto* recorded = std::get_if<TraceHarvest>(&spec)) {
    if (!recorded->trace || recorded->trace->samples.empty())
      throw std::invalid_argument("empty power trace");
    const auto& samples = recorded->trace->samples;
    const Nanos drawn{Random(seed, device.value, "trace offset").between(0, samples.back().end.count() - 1)};
    trace_start_ = recorded->start.value_or(drawn);
    constant_ = samples.front().power;
    if (samples.size() > 1) trace_ = recorded->trace.get();
  }
  change_light();
}

void Harvester::change_light() {
  if (hours_ != nullptr) {
    lit_ = hours_->lit(end_);
    light_changes_ = hours_->next_change(end_);
  }
  if (lit_ && trace_ != nullptr) {
    const auto& samples = trace_->samples;
    const Nanos length = samples.back().end;
    const Nanos offset = (trace_start_ % length + end_.time_since_epoch() % length) % length;
    const auto sample = std::partition_point(samples.begin(), samples.end(),
                                             [&](const auto& each) { return each.end <= offset; });
    sample_ = static_cast<std::size_t>(sample - samples.begin());
    power_ = sample->power;
    end_ = std::min(light_changes_, saturating_add(end_, (sample->end - offset).count()));
  } else if (lit_ && charging_times_) {
    draw_charging_time();
  } else {
    power_ = lit_ ? constant_ : Power{};
    end_ = light_changes_;
  }
}

void Harvester::draw_charging_time() {
  const Nanos length = charging_times_->next();
  power_ = {static_cast<std::int64_t>(
      std::min<__int128>(store_.attojoules / length.count(), kMostPower.nanowatts))};
  end_ = std::min(light_changes_, saturating_add(end_, length.count()));
}

void Harvester::next_segment() {
  if (end_ == kEndOfTime) return;
  if (end_ == light_changes_) {
    change_light();
  } else if (trace_ != nullptr) {
    const auto& samples = trace_->samples;
    if (++sample_ == samples.size()) sample_ = 0;
    const Nanos length = samples[sample_].end - (sample_ == 0 ? Nanos{} : samples[sample_ - 1].end);
    power_ = samples[sample_].power;
    end_ = std::min(light_changes_, saturating_add(end_, length.count()));
  } else {
    draw_charging_time();
  }
}

Power Harvester::scaled(Power power) const {
  if (factor_ == 1) return std::clamp(power, Power{}, kMostPower);
  const double nanowatts = static_cast<double>(power.nanowatts) * factor_;
  if (!(nanowatts > 0)) return {};
  return {static_cast<std::int64_t>(std::min(nanowatts, static_cast<double>(kMostPower.nanowatts)))};
}

}  // namespace magpie::node
