#include "models/harvester.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace magpie::node {
namespace {

// Light and current are counted as power is, in whole units.
constexpr auto kCountsPerLux = static_cast<double>(kOneLux.nanowatts);
constexpr double kCountsPerAmpere = 1e12;

}  // namespace

Harvester::Harvester(const HarvestSpec& spec, std::uint64_t seed, NodeId device, const Exposure* exposure,
                     double share)
    : factor_(share * (exposure == nullptr ? 1 : exposure->factor(seed, device))),
      own_factor_(factor_),
      exposure_(exposure) {
  if (exposure != nullptr && exposure->occupancy) {
    const std::string& room = exposure->occupancy->room;
    switches_ = Random(seed, room.empty() ? device.value : 0, "occupancy " + room);
  }
  if (const auto* constant = std::get_if<ConstantHarvest>(&spec)) {
    constant_ = constant->power;
  } else if (const auto* scenario = std::get_if<ScenarioHarvest>(&spec)) {
    charging_times_.emplace(scenario->scenario, seed, device);
    store_ = scenario->store;
  } else if (const auto* recorded = std::get_if<TraceHarvest>(&spec)) {
    replay(*recorded, seed, device);
  } else if (const auto* cells = std::get_if<CellHarvest>(&spec)) {
    constant_ = {std::llround(cells->light_lx * kCountsPerLux)};
    if (cells->recorded) replay(*cells->recorded, seed, device);
  } else if (const auto* source = std::get_if<CurrentHarvest>(&spec)) {
    constant_ = {std::llround(source->current.value * kCountsPerAmpere)};
  }
  change_light();
}

double Harvester::light_lx() const { return static_cast<double>(power().nanowatts) / kCountsPerLux; }

Amperes Harvester::current() const { return {static_cast<double>(power().nanowatts) / kCountsPerAmpere}; }

void Harvester::replay(const TraceHarvest& recorded, std::uint64_t seed, NodeId device) {
  if (!recorded.trace || recorded.trace->samples.empty()) throw std::invalid_argument("empty power trace");
  const auto& samples = recorded.trace->samples;
  const Nanos drawn{Random(seed, device.value, "trace offset").between(0, samples.back().end.count() - 1)};
  trace_start_ = recorded.start.value_or(drawn);
  constant_ = samples.front().power;
  if (samples.size() > 1) trace_ = recorded.trace.get();
}

void Harvester::follow_exposure() {
  if (exposure_ == nullptr) return;
  const bool hours_change = end_ == hours_change_;
  const bool in_hours = exposure_->hours.lit(end_);
  if (hours_change) hours_change_ = exposure_->hours.next_change(end_);
  light_changes_ = hours_change_;
  if (!in_hours || !exposure_->occupancy) {
    lit_ = in_hours;
    return;
  }
  // Spells are exponential, so one that is under way at dawn lasts as long as a new one.
  const auto present = static_cast<double>(exposure_->occupancy->present.count());
  const auto absent = static_cast<double>(exposure_->occupancy->absent.count());
  lit_ = hours_change ? switches_.chance(present / (present + absent)) : !lit_;
  const auto spell = static_cast<std::int64_t>((lit_ ? present : absent) * switches_.exponential());
  light_changes_ = std::min(hours_change_, saturating_add(end_, 1 + spell));
}

void Harvester::change_light() {
  follow_exposure();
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
