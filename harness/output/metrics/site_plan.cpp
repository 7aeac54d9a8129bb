#include "metrics/site_plan.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

namespace magpie::metrics {
namespace {

/// Between usual neighbours. Grafana draws a node 80 pixels wide, and its name below it.
constexpr double kSpacing = 140;

/// The median, over devices, of the distance to the nearest other on the same floor.
double usual_spacing_m(const manifest::MediumSettings& medium,
                       const std::vector<manifest::Position>& places) {
  std::vector<double> nearest;
  for (const manifest::Position& place : places) {
    double least = HUGE_VAL;
    for (const manifest::Position& other : places) {
      const double apart = std::hypot(place.x_m - other.x_m, place.y_m - other.y_m);
      if (apart > 0 && medium.floor_of(place) == medium.floor_of(other)) least = std::min(least, apart);
    }
    if (std::isfinite(least)) nearest.push_back(least);
  }
  std::ranges::sort(nearest);
  return nearest.empty() ? 1 : std::max(nearest[nearest.size() / 2], 0.001);
}

}  // namespace

SitePlan plan_of(const manifest::Manifest& manifest, std::span<const NodeId> shown) {
  SitePlan plan;
  for (const manifest::Device& device : manifest.devices) {
    const NodeId id = device.config.id;
    if (manifest.devices.size() <= kMostDevicesOnThePlan || manifest.is_sink(id)) plan[id];
  }
  for (const NodeId id : shown) plan[id];
  const manifest::MediumSettings& medium = manifest.medium;
  if (medium.positions.empty()) return plan;

  std::vector<manifest::Position> places;
  std::set<int> floors;
  for (const auto& [id, spot] : plan)
    floors.insert(medium.floor_of(places.emplace_back(medium.positions[id.value])));
  const double scale = kSpacing / usual_spacing_m(medium, places);
  const auto [west, east] = std::ranges::minmax(places, {}, &manifest::Position::x_m);
  const double north_m = std::ranges::max(places, {}, &manifest::Position::y_m).y_m;
  const double floor_width = (east.x_m - west.x_m) * scale + 3 * kSpacing;
  for (auto& [id, spot] : plan) {
    const manifest::Position& place = medium.positions[id.value];
    const auto floors_below = std::distance(floors.begin(), floors.find(medium.floor_of(place)));
    spot = {std::llround((place.x_m - west.x_m) * scale + static_cast<double>(floors_below) * floor_width),
            std::llround((north_m - place.y_m) * scale)};
  }
  return plan;
}

}  // namespace magpie::metrics
