#include "outcome/result.h"

#include <numeric>

namespace magpie::run {

std::uint64_t FrameCounts::total(node::Radio radio) const {
  const auto& by_fate = counts[static_cast<std::size_t>(radio)];
  return std::accumulate(by_fate.begin(), by_fate.end(), std::uint64_t{0});
}

void EnergyTotals::add(const node::DeviceSnapshot& meters) {
  harvested += meters.harvested;
  leaked += meters.leaked;
  spilled += meters.spilled;
  stored_delta += meters.stored_delta;
  for (std::size_t use = 0; use < by_use.size(); ++use) by_use[use] += meters.consumed[use];
}

Energy EnergyTotals::consumed() const { return std::accumulate(by_use.begin(), by_use.end(), Energy{}); }

std::optional<double> Result::delivery_ratio() const {
  if (slots.opportunities == 0) return {};
  return static_cast<double>(slots.delivered) / static_cast<double>(slots.opportunities);
}

}  // namespace magpie::run
