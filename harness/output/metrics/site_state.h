// What a scrape says of the site: its floor plan, routes, groups, duty cycle and energy margins.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "manifest/manifest.h"
#include "metrics/site_plan.h"
#include "outcome/result.h"
#include "run/sustainability.h"

namespace magpie::metrics {

class Sheet;

struct SiteTallies {
  /// Each is a series. Those that come later than so many are left out.
  static constexpr std::size_t kMostRoutes = 4096;
  static constexpr std::size_t kMostGroups = 256;
  /// Longer ways count as this long.
  static constexpr std::size_t kMostHops = 64;

  std::shared_ptr<const manifest::Manifest> manifest;
  std::shared_ptr<const SitePlan> plan;
  std::shared_ptr<const run::Sustainability> outlook;     ///< Null until the first forecast.
  std::map<manifest::NodePair, std::uint64_t> routes;     ///< Readings that came by each hop of the plan.
  std::map<std::size_t, std::uint64_t> readings_by_hops;  ///< Zero for a way that could not be followed.

  void add(const checker::ReadingOutcome& reading);
};

/// `shown` are the devices that have series of their own.
void write_site(Sheet& sheet, const run::Result& result, const SiteTallies& site,
                std::span<const NodeId> shown);

}  // namespace magpie::metrics
