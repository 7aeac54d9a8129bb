// Draws a site from a run's seed: where the devices are, and what besides faults makes their life hard.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::campaign {

/// What a site may have. Each has a random stream of its own, so dropping one leaves the others as they were.
enum class Trait : std::uint8_t { layout, remote_sink, sinks, fading, nights, weak, absent, silicon, hops };
inline constexpr std::array<std::string_view, 9> kTraitNames{
    "layout", "remote_sink", "sinks", "fading", "nights", "weak", "absent", "silicon", "hops"};
using Traits = std::vector<Trait>;

enum class Layout : std::uint8_t { room, line, grid, scatter };
inline constexpr std::array<std::string_view, 4> kLayoutNames{"room", "line", "grid", "scatter"};

struct RandomSite {
  std::array<double, kTraitNames.size()> shares{};  ///< Of the seeds that have each trait.
  std::vector<Layout> layouts{Layout::room, Layout::line, Layout::grid, Layout::scatter};
  std::uint16_t most_sinks = 3;
  double most_fading_db = 4;
  Nanos latest_dusk = std::chrono::hours{8};
  Nanos longest_night = std::chrono::hours{14};
  std::uint16_t most_weak = 2;
  double least_harvest = 0.3;  ///< Of a weak reporter, as a share of the others'.
  std::uint16_t most_absent = 2;
  std::uint16_t most_hops = 4;
};

RandomSite read_random_site(const text::Value& map);
Traits draw_traits(const RandomSite& settings, std::uint64_t seed);

/// Writes the site into a manifest's YAML, which `load` resolves. Leaving out fading, every reporter that is
/// present can wake a neighbour on a way to any other, and some sink hears it. With `hops`, all that holds is
/// that its packets have a way to some sink through the others.
void draw_site(const RandomSite& settings, const Traits& traits, std::uint64_t seed, text::Value& root,
               const std::function<manifest::Manifest(const text::Value&)>& load);

/// Lets each sink outage strike some of the sinks.
void spread_sink_outages(std::vector<manifest::Fault>& faults, const manifest::Manifest& manifest);

}  // namespace magpie::campaign
