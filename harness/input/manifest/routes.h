// The waypoints of moving devices, as a manifest lists them and as few as it can hold.
#pragma once

#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// Of all devices together, so that the resolved manifest stays within the limits of YAML.
inline constexpr std::size_t kMaxWaypoints = 30'000;

/// At least one. The first may be at time zero.
std::vector<Route::Waypoint> read_waypoints(const text::Value& list);
text::Value write_waypoints(const std::vector<Route::Waypoint>& waypoints);

/// If there are too many, leaves out of the routes that files gave what changes nothing: the waypoints after
/// the run's end, and those within a millimetre of the path without them. Returns how many are left.
std::size_t thin_routes(Manifest& manifest);

}  // namespace magpie::manifest
