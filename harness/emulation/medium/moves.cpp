#include "medium/moves.h"

#include <algorithm>

#include "medium/floor_plan.h"

namespace magpie::medium {

Moves::Moves(const std::vector<manifest::Fault>& faults) {
  for (const manifest::Fault& fault : faults) {
    if (fault.kind != manifest::Fault::Kind::move) continue;
    const TrueTime until = fault.length ? TrueTime{fault.at + *fault.length} : kEndOfTime;
    for (const NodeId device : fault.nodes) stays_[device].push_back({TrueTime{fault.at}, until, fault.to});
  }
  for (auto& [device, stays] : stays_) std::ranges::stable_sort(stays, {}, &Stay::from);
}

manifest::Position Moves::position(const manifest::MediumSettings& settings, NodeId device,
                                   TrueTime time) const {
  if (const auto found = stays_.find(device); found != stays_.end()) {
    const std::vector<Stay>& stays = found->second;
    for (auto stay = std::ranges::upper_bound(stays, time, {}, &Stay::from); stay != stays.begin();) {
      if (time < (--stay)->until) return stay->position;
    }
  }
  return position_at(settings, device, time);
}

}  // namespace magpie::medium
