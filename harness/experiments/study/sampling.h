// Processes that the paper or a baseline's authors sample directly, without devices or a medium.
#pragma once

#include <cstdint>

#include "node/device_spec.h"

namespace magpie::study {

/// Find's discovery latency in slots, for two devices that start half a period apart. As in its authors'
/// model, the charging time includes the active slot.
double slotted_find_latency(double charge_slots, std::uint64_t seed);

/// Fig. 13a: the share of cycles by whose end both devices have charged, with Eq. (11) scaled by
/// `multiplier`.
double joint_readiness_percent(node::Scenario scenario, double multiplier, std::uint64_t seed);

/// The share of one device's charging times that are at most `factor` times their mean.
double within_deadline_percent(node::Scenario scenario, double factor, std::uint64_t seed);

}  // namespace magpie::study
