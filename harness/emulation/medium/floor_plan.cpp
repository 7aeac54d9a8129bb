#include "medium/floor_plan.h"

#include <algorithm>
#include <cstdlib>

namespace magpie::medium {
namespace {

using manifest::Position;

Position between(const Position& a, const Position& b, double share) {
  return {a.x_m + (b.x_m - a.x_m) * share, a.y_m + (b.y_m - a.y_m) * share, a.z_m + (b.z_m - a.z_m) * share};
}

/// Positive if, seen from above, `point` is left of the line from `a` to `b`; in proportion to its distance.
double leftness(const Position& a, const Position& b, const Position& point) {
  return (b.x_m - a.x_m) * (point.y_m - a.y_m) - (b.y_m - a.y_m) * (point.x_m - a.x_m);
}

}  // namespace

Position position_at(const manifest::MediumSettings& settings, NodeId device, TrueTime time) {
  const Position& origin = settings.positions[device.value];
  const auto route = settings.routes.find(device);
  if (route == settings.routes.end()) return origin;
  const auto& waypoints = route->second.waypoints;
  const Nanos elapsed =
      route->second.repeats ? time.time_since_epoch() % waypoints.back().at : time.time_since_epoch();
  const auto next = std::partition_point(waypoints.begin(), waypoints.end(),
                                         [&](const auto& waypoint) { return waypoint.at <= elapsed; });
  if (next == waypoints.end()) return waypoints.back().position;
  const manifest::Route::Waypoint last =
      next == waypoints.begin() ? manifest::Route::Waypoint{{}, origin} : next[-1];
  return between(last.position, next->position,
                 to_seconds(elapsed - last.at) / to_seconds(next->at - last.at));
}

double floor_loss_db(const manifest::MediumSettings& settings, const Position& a, const Position& b) {
  return settings.floors ? settings.floors->loss_db * std::abs(settings.floor_of(a) - settings.floor_of(b))
                         : 0;
}

double wall_loss_db(const manifest::MediumSettings& settings, const Position& a, const Position& b) {
  double loss = 0;
  for (const manifest::Wall& wall : settings.walls) {
    // A point on a line counts as right of it, so that a joint belongs to one of its two walls.
    if ((leftness(a, b, wall.from) > 0) == (leftness(a, b, wall.to) > 0)) continue;
    const double side_a = leftness(wall.from, wall.to, a);
    const double side_b = leftness(wall.from, wall.to, b);
    if ((side_a > 0) == (side_b > 0)) continue;
    if (!wall.floor || *wall.floor == settings.floor_of(between(a, b, side_a / (side_a - side_b))))
      loss += wall.loss_db;
  }
  return loss;
}

}  // namespace magpie::medium
