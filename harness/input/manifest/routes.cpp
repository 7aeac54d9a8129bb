#include "manifest/routes.h"

#include <algorithm>
#include <span>

#include "manifest/placement.h"

namespace magpie::manifest {
namespace {

using text::Value;
using Waypoints = std::vector<Route::Waypoint>;

Fields waypoint_fields(Route::Waypoint& waypoint) {
  return {field("at", waypoint.at, {"0s", "80000d"}), position_field("position", waypoint.position)};
}

bool is_on_the_way(const Route::Waypoint& from, const Route::Waypoint& point, const Route::Waypoint& to) {
  const double share = to_seconds(point.at - from.at) / to_seconds(to.at - from.at);
  const auto off = [&](double Position::*axis) {
    return from.position.*axis + (to.position.*axis - from.position.*axis) * share - point.position.*axis;
  };
  return std::hypot(off(&Position::x_m), off(&Position::y_m), off(&Position::z_m)) <= 1e-3;
}

Waypoints thinned(const Position& start, const Waypoints& all) {
  // Each waypoint that is left out is checked again for every later one, up to so many.
  constexpr std::size_t kMostInARow = 100;
  Waypoints kept;
  std::size_t first_skipped = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Route::Waypoint from = kept.empty() ? Route::Waypoint{{}, start} : kept.back();
    const auto skipped = std::span(all).subspan(first_skipped, i + 1 - first_skipped);
    const auto is_passed = [&](const Route::Waypoint& point) {
      return is_on_the_way(from, point, all[i + 1]);
    };
    if (i + 1 < all.size() && skipped.size() < kMostInARow &&
        std::all_of(skipped.begin(), skipped.end(), is_passed))
      continue;
    kept.push_back(all[i]);
    first_skipped = i + 1;
  }
  return kept;
}

}  // namespace

Waypoints read_waypoints(const Value& list) {
  Waypoints waypoints;
  for (const Value& item : list.items()) {
    Route::Waypoint waypoint;
    read_fields(item, waypoint_fields(waypoint));
    std::ignore = item.require("position", "[10m, 0m]");
    const Value& at = item.require("at", "10min");
    if (!waypoints.empty() && waypoint.at <= waypoints.back().at)
      at.fail("this is not after the waypoint before it", "each 'at' counts from the start of the run");
    waypoints.push_back(waypoint);
  }
  if (waypoints.empty()) list.fail("there are no waypoints", "write [{at: 10min, position: [10m, 0m]}]");
  return waypoints;
}

Value write_waypoints(const Waypoints& waypoints) {
  Value list = Value::list();
  for (Route::Waypoint waypoint : waypoints) list.children.push_back(write_fields(waypoint_fields(waypoint)));
  return list;
}

std::size_t thin_routes(Manifest& manifest) {
  const auto count = [&] {
    std::size_t all = 0;
    for (const auto& [id, route] : manifest.medium.routes) all += route.waypoints.size();
    return all;
  };
  if (count() <= kMaxWaypoints) return count();
  for (auto& [id, route] : manifest.medium.routes) {
    if (!route.is_from_file) continue;
    Waypoints& all = route.waypoints;
    const auto last =
        std::find_if(all.begin(), all.end(), [&](const auto& point) { return point.at > manifest.duration; });
    if (last != all.end()) all.erase(last + 1, all.end());
    all = thinned(manifest.medium.positions[id.value], all);
  }
  return count();
}

}  // namespace magpie::manifest
