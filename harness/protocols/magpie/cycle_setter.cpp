#include "magpie/cycle_setter.h"

#include <algorithm>
#include <vector>

namespace magpie::protocols {

std::optional<CycleSetter> cycle_setter(const manifest::Manifest& manifest, const run::Result& result) {
  constexpr double kFurthestRatio = 4;
  const Nanos shortest = manifest.devices.front().hardware.tick * manifest.reporters;
  if (result.cycle <= shortest) return {};

  std::optional<CycleSetter> setter;
  double nearest = kFurthestRatio;
  std::vector<Nanos> all_needs;
  for (const run::DeviceResult& device : result.devices) {
    const NodeId id = device.meters.device;
    const Nanos needs = checker::to_nanos(device.truth.status.charge_time);
    if (needs <= Nanos{} || (device.truth.status.slot == 0 && !manifest.is_sink(id))) continue;
    all_needs.push_back(needs);
    const double ratio =
        to_seconds(std::max(needs, result.cycle)) / to_seconds(std::min(needs, result.cycle));
    if (ratio >= nearest) continue;
    nearest = ratio;
    setter = {id, needs};
  }
  if (!setter) return {};
  std::sort(all_needs.begin(), all_needs.end());
  setter->median_needs = std::max(shortest, all_needs[(all_needs.size() - 1) / 2]);
  return setter;
}

}  // namespace magpie::protocols
