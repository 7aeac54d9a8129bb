#include "faults/thermal_drift.h"

#include <algorithm>

namespace magpie::faults {

ThermalDrift::ThermalDrift(const manifest::Manifest& manifest) {
  for (const manifest::Device& device : manifest.devices) {
    const node::Temperature& temperature = device.climate.temperature;
    if (!temperature.changes()) continue;
    auto place = std::ranges::find(places_, temperature, &Place::temperature);
    if (place == places_.end()) place = places_.insert(place, {temperature, {}});
    place->crystals.emplace_back(device.config.id, node::Crystal(manifest.seed, device.config.id));
  }
  find_next();
}

void ThermalDrift::find_next() {
  next_ = kEndOfTime;
  for (const Place& place : places_) next_ = std::min(next_, place.temperature.at(now_).end);
}

std::vector<std::pair<NodeId, Drift>> ThermalDrift::step() {
  std::vector<std::pair<NodeId, Drift>> changes;
  for (const Place& place : places_) {
    const Celsius before = place.temperature.at(now_).value;
    const Celsius after = place.temperature.at(next_).value;
    if (before == after) continue;
    for (const auto& [device, crystal] : place.crystals) {
      const Drift change{crystal.drift_at(after).ppb - crystal.drift_at(before).ppb};
      if (change != Drift{}) changes.emplace_back(device, change);
    }
  }
  std::ranges::sort(changes);
  now_ = next_;
  find_next();
  return changes;
}

}  // namespace magpie::faults
