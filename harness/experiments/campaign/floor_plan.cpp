#include "campaign/floor_plan.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>

#include "node/portable_exp.h"

namespace magpie::campaign {
namespace {

using manifest::Position;

double range_m(const manifest::Propagation& model, double sensitivity_dbm) {
  const double decades =
      (model.tx_power_dbm - model.reference_loss_db - sensitivity_dbm) / (10 * model.exponent);
  return model.reference_distance_m * portable_exp(std::clamp(decades, -3.0, 4.0) * std::numbers::ln10);
}

double distance_m(const Position& a, const Position& b) {
  return std::sqrt((a.x_m - b.x_m) * (a.x_m - b.x_m) + (a.y_m - b.y_m) * (a.y_m - b.y_m));
}

bool near_any(const Position& place, const Places& others, double reach_m) {
  return std::any_of(others.begin(), others.end(),
                     [&](const Position& other) { return distance_m(place, other) <= reach_m; });
}

double draw_between(double low, double high, Random& random) { return low + (high - low) * random.uniform(); }

/// Each comes to lie one step from an earlier one, clear of the rest where there is room.
Places scattered(std::size_t count, double step_m, Random& random) {
  constexpr int kTriesForRoom = 20;
  Places places(1);
  for (int tries = 0; places.size() < count;) {
    const Position anchor = places[random.below(places.size())];
    const Position place{anchor.x_m + draw_between(-step_m, step_m, random),
                         anchor.y_m + draw_between(-step_m, step_m, random)};
    if (distance_m(place, anchor) > step_m) continue;
    if (near_any(place, places, step_m / 2) && ++tries < kTriesForRoom) continue;
    places.push_back(place);
    tries = 0;
  }
  return places;
}

/// Of the reporter that is farthest from a sink. Nothing if some reporter has no way to one.
std::optional<std::size_t> hops_needed(Places reporters, Places reached, double reach_m) {
  std::size_t hops = 0;
  for (; !reporters.empty(); ++hops) {
    const auto near = std::partition(reporters.begin(), reporters.end(), [&](const Position& place) {
      return !near_any(place, reached, reach_m);
    });
    if (near == reporters.end()) return {};
    reached.assign(near, reporters.end());
    reporters.erase(near, reporters.end());
  }
  return hops;
}

/// To within 1%, and no less than a millimetre. `suffices` holds for every length from some point on.
double least_length(const std::function<bool(double)>& suffices) {
  double low = 0.001;
  double high = 1e7;
  while (high > 1.01 * low) {
    const double middle = std::sqrt(low * high);
    (suffices(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace

Reach::Reach(const manifest::Propagation& model)
    : wake_m(range_m(model, model.wake_sensitivity_dbm)),
      main_m(range_m(model, model.main_sensitivity_dbm)) {}

Places draw_places(Layout layout, std::size_t count, double reach_m, Random& random) {
  // From several neighbours each way, down to one.
  const double step_m = reach_m * draw_between(0.35, 1, random);
  Places places;
  if (layout == Layout::scatter) places = scattered(count, step_m, random);
  const std::size_t rows = layout == Layout::grid ? 2 + random.below(3) : 1;
  for (std::size_t index = places.size(); index < count; ++index) {
    if (layout == Layout::room) {
      places.push_back({draw_between(0, 0.7 * step_m, random), draw_between(0, 0.7 * step_m, random)});
      continue;
    }
    const std::size_t column = index / rows;
    places.push_back({step_m * static_cast<double>(column), step_m * static_cast<double>(index % rows)});
  }
  for (std::size_t left = count; left > 1; --left) std::swap(places[left - 1], places[random.below(left)]);
  return places;
}

Places spread_over(const Places& site, std::size_t count, Random& random) {
  const auto [west, east] = std::ranges::minmax(site, {}, &Position::x_m);
  const auto [south, north] = std::ranges::minmax(site, {}, &Position::y_m);
  const double strip_m = (east.x_m - west.x_m) / static_cast<double>(count);
  Places places;
  for (std::size_t strip = 0; strip < count; ++strip) {
    // Off the reporters' own lines.
    places.push_back({west.x_m + strip_m * (static_cast<double>(strip) + random.uniform()),
                      draw_between(south.y_m, north.y_m, random) + 1});
  }
  return places;
}

void bring_within(double reach_m, Places& reporters, Places& sinks) {
  while (!std::ranges::all_of(reporters, [&](const Position& at) { return near_any(at, sinks, reach_m); })) {
    for (Places* places : {&reporters, &sinks}) {
      for (Position& place : *places) place = {place.x_m * 0.9, place.y_m * 0.9};
    }
  }
}

Position at_the_entrance(const Places& site) {
  const Position west = std::ranges::min(site, {}, &Position::x_m);
  const double step_m = least_length([&](double reach_m) { return joined_up(site, reach_m); });
  return {west.x_m - step_m, west.y_m};
}

double least_range(const Places& reporters, const Places& sinks, std::size_t most_hops, double margin) {
  return least_length([&](double range_m) {
    return hops_needed(reporters, sinks, margin * range_m) &&
           hops_needed(reporters, sinks, range_m) <= most_hops;
  });
}

bool joined_up(const Places& places, double reach_m) {
  Places order = places;
  auto reached = order.begin() + (order.empty() ? 0 : 1);
  for (auto from = order.begin(); from != reached; ++from) {
    reached = std::partition(reached, order.end(),
                             [&](const Position& to) { return distance_m(*from, to) <= reach_m; });
  }
  return reached == order.end();
}

}  // namespace magpie::campaign
