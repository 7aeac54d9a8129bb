#include <cmath>

#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/paper.h"

namespace magpie::study {
namespace {

Estimate microjoules_per_reading(const CollectionTrials& point, auto energy_of) {
  return mean_of(point.trials, [&](const Collection& trial) {
    return only_if(trial.readings > 0, energy_of(trial).joules() * 1e6 / static_cast<double>(trial.readings));
  });
}

Energy drawn(const run::EnergyTotals& totals) { return totals.consumed() + totals.leaked; }

void add_uses(Figure& figure, const std::string& series, const CollectionTrials& point,
              run::EnergyTotals Collection::*side) {
  for (std::size_t use = 0; use <= static_cast<std::size_t>(node::EnergyUse::conversion); ++use) {
    figure.add(
        series, std::string(run::kEnergyUseNames[use]),
        microjoules_per_reading(point, [&](const Collection& trial) { return (trial.*side).by_use[use]; }));
  }
  figure.add(series, "leakage",
             microjoules_per_reading(point, [&](const Collection& trial) { return (trial.*side).leaked; }));
}

}  // namespace

Figures energy_study(Lab& lab) {
  Figure total{"energy_per_reading",
               "End-to-end energy per delivered reading",
               "Scenario",
               "Energy (uJ)",
               Plot::log_bars,
               "All that 20 reporters and a 10 mW sink draw from their stores in 200 rounds, over the "
               "readings delivered. The paper's values are Table IV's radio primitives alone. The "
               "coordinator is given MagPie's cycle."};
  Figure uses{"energy_uses",   "Where MagPie's energy goes", "Use", "Energy per reading (uJ)", Plot::bars,
              "The same runs."};
  for (const PaperScenario& paper : kScenarios) {
    const std::string name = paper.name;
    const Setup setup = Setup{"reporters=20", "duration=12h"}.with("harvest.scenario", name);
    const auto measure = [&](const Setup& variant) {
      return collection_trials(lab, variant.load(), {.rounds = 200});
    };
    const auto add = [&](const std::string& series, const CollectionTrials& point,
                         run::EnergyTotals Collection::*side, std::optional<double> theirs = {}) {
      total.add(series, name,
                microjoules_per_reading(point, [&](const Collection& trial) { return drawn(trial.*side); }),
                theirs);
    };
    const CollectionTrials magpie = measure(setup);
    add("MagPie reporters", magpie, &Collection::reporters, 79.2);
    add("MagPie sink", magpie, &Collection::sink, 165);
    add("MagPie reporters, no notification", measure(setup.with("protocol.notify", "false")),
        &Collection::reporters);
    const CollectionTrials coordinated =
        measure(setup.with("protocol.name", "coordinator")
                    .with("protocol.cycle", std::round(magpie.cycle_s().value.value_or(0) * 1e3), "ms"));
    add("Coordinator's reporters", coordinated, &Collection::reporters);
    add("Coordinator", coordinated, &Collection::sink);
    if (paper.scenario != node::Scenario::office && paper.scenario != node::Scenario::cars) continue;
    add_uses(uses, name + " reporters", magpie, &Collection::reporters);
    add_uses(uses, name + " sink", magpie, &Collection::sink);
  }
  return {total, uses};
}

}  // namespace magpie::study
