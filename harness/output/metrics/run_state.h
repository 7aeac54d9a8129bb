// All that a scrape says of a run, as of one moment.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/config.h"
#include "metrics/histogram.h"
#include "metrics/site_state.h"
#include "outcome/result.h"

namespace magpie::metrics {

class Sheet;

/// What run::Result does not hold.
struct RunTallies {
  std::string name, protocol, profile;
  std::uint64_t seed = 0;
  Nanos duration{};
  core::Thresholds thresholds;  ///< Of reporter 1.
  std::vector<NodeId> shown;    ///< The devices that have series of their own.

  bool running = true;
  double speed = 0;
  run::FrameCounts receptions;  ///< One for each listener of each frame.
  std::array<Nanos, 2> airtime{};
  std::array<std::uint64_t, manifest::kFaultKindNames.size()> active_faults{};
  std::vector<std::uint64_t> brownouts;            ///< By ID.
  std::vector<std::optional<Nanos>> clock_errors;  ///< By ID, at the last snapshot.
  // Each reaches past the longest run.
  Histogram reading_latency{std::chrono::milliseconds{10}, 10};
  Histogram delivery_interval{std::chrono::milliseconds{100}, 9};
  Histogram downtime{std::chrono::milliseconds{100}, 9};
  SiteTallies site;
};

void write_run(Sheet& sheet, const run::Result& result, const RunTallies& tallies);

}  // namespace magpie::metrics
