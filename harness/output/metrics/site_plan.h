// Where a dashboard draws each device.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>

#include "manifest/manifest.h"

namespace magpie::metrics {

/// A larger site has only its sinks and the devices with series of their own on the plan.
inline constexpr std::size_t kMostDevicesOnThePlan = 512;

/// In pixels, with north up and the floors side by side.
struct Spot {
  std::int64_t x = 0, y = 0;
};
/// A site without positions has no spots.
using SitePlan = std::map<NodeId, std::optional<Spot>>;

/// As the devices stand at time zero.
SitePlan plan_of(const manifest::Manifest& manifest, std::span<const NodeId> shown);

}  // namespace magpie::metrics
