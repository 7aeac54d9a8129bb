// The measurement that is made of a network: its formation, then some rounds of collection.
#pragma once

#include <optional>
#include <vector>

#include "study/figure.h"
#include "study/lab.h"

namespace magpie::study {

/// N reporters on a scenario with the paper's always-ready sink. It ends at 12 h.
Setup network(int reporters, const std::string& scenario);

struct CollectionPlan {
  std::size_t rounds = 50;  ///< Measured for each reporter. With none, the run ends at formation.
  /// From formation until the rounds start, so that the cycle has settled.
  Nanos warm_up = std::chrono::minutes{5};
  std::optional<manifest::Fault> fault;  ///< Injected as the rounds start.
};

/// Everything but `formation_s` covers the measured rounds only.
struct Collection {
  std::optional<double> formation_s;
  double span_s = 0;
  double cycle_s = 0;  ///< At the end.
  checker::SlotTotals slots;
  /// The mean time from a round's first slot until every reporter has delivered.
  std::optional<double> collection_s;
  std::uint64_t readings = 0, realignments = 0, clock_losses = 0;
  run::EnergyTotals sink, reporters;

  [[nodiscard]] std::optional<double> delivery_percent() const;
};

Collection collect(Lab& lab, const manifest::Manifest& manifest, const CollectionPlan& plan);

struct CollectionTrials {
  std::vector<Collection> trials;
  double horizon_s = 0;

  [[nodiscard]] Estimate delivery_percent() const;
  /// A network that never forms counts as the horizon.
  [[nodiscard]] Estimate formation_s() const;
  [[nodiscard]] Estimate formed_percent() const;
  [[nodiscard]] Estimate cycle_s() const;
};
/// One for each of the lab's seeds. A quick lab shortens the plan.
CollectionTrials collection_trials(Lab& lab, const manifest::Manifest& manifest, CollectionPlan plan = {});

}  // namespace magpie::study
