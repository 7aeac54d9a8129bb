// Random positions for reporters and sinks.
#pragma once

#include <cstddef>
#include <vector>

#include "campaign/random_site.h"
#include "manifest/manifest.h"
#include "node/random.h"

namespace magpie::campaign {

using Places = std::vector<manifest::Position>;

/// How far each radio reaches.
struct Reach {
  explicit Reach(const manifest::Propagation& model);
  double wake_m, main_m;
};

/// Joined up by steps within `reach_m`, and in an order that has nothing to do with where they are.
Places draw_places(Layout layout, std::size_t count, double reach_m, Random& random);
/// One in each of `count` equal strips of the site.
Places spread_over(const Places& site, std::size_t count, Random& random);
/// Draws all of them towards the origin until each reporter is within `reach_m` of a sink.
void bring_within(double reach_m, Places& reporters, Places& sinks);
/// West of the site, as far from it as its reporters are from their neighbours.
manifest::Position at_the_entrance(const Places& site);
/// The least range of a radio with which no reporter is more than `most_hops` from a sink, and each still has
/// a way to one by steps within `margin` times that range.
double least_range(const Places& reporters, const Places& sinks, std::size_t most_hops, double margin);
bool joined_up(const Places& places, double reach_m);

}  // namespace magpie::campaign
