#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/paper.h"
#include "study/sampling.h"

namespace magpie::study {
namespace {

Estimate collection_time(const CollectionTrials& point) {
  return mean_of(point.trials, [](const Collection& trial) { return trial.collection_s; });
}

Figure delivery_causes(Lab& lab) {
  Figure figure{"collection_causes",
                "What it takes to lose slots at N = 20",
                "Scenario",
                "Delivery (%)",
                Plot::bars,
                "In the paper an exchange takes 0.7 of the store; Table IV's costs take under a quarter of "
                "ours. A costly slot has a 190 mW transmitter, and takes about 0.6. The fixed deadline is no "
                "emulation: it counts the charging times that are within 1.2 of their device's mean, as if "
                "nothing were left over from one round to the next."};
  // Eq. (4) can fund such a transmitter only beside a cheap receiver. Reporters do not receive in a slot.
  const Setup costly{"hardware.tx_power=190mW", "hardware.rx_power=1mW"};
  for (const PaperScenario& paper : kScenarios) {
    const auto add = [&](const std::string& series, const Setup& change) {
      figure.add(series, paper.name,
                 collection_trials(lab, network(20, paper.name).with(change).load()).delivery_percent());
    };
    add("costly slot", costly);
    add("costly slot, alpha = 0.1", costly.with("protocol.alpha", 0.1));
    const auto on_time = lab.repeat(
        lab.seeds(), [&](std::uint64_t seed) { return within_deadline_percent(paper.scenario, 1.2, seed); });
    figure.add("fixed deadline", paper.name, mean_of(on_time), paper.delivery_percent);
  }
  return figure;
}

}  // namespace

Figures collection_study(Lab& lab) {
  const std::string method =
      "Predicted. An always-ready sink, ten seeds, and 50 rounds from five minutes after formation. "
      "Collection time runs from a round's first slot until every reporter has delivered.";
  Figure delivery{"collection_delivery", "Table IX and Fig. 11: delivery",
                  "Reporters",           "Delivery (%)",
                  Plot::lines,           method};
  Figure time{"collection_time", "Table IX and Fig. 11: collection time",
              "Reporters",       "Mean collection time (s)",
              Plot::lines,       method};
  Figure cycle{"collection_cycle", "The cycle that the network chose", "Reporters", "C_op (s)", Plot::lines,
               "The same runs."};
  Figure formation{"collection_formation",
                   "Formation, which the paper's energy model leaves out",
                   "Reporters",
                   "Mean formation time (s)",
                   Plot::log_lines,
                   "The same runs."};
  for (const PaperScenario& paper : kScenarios) {
    for (const int reporters : lab.size<std::vector<int>>({6, 20, 60, 120}, {6, 20})) {
      const CollectionTrials point = collection_trials(lab, network(reporters, paper.name).load());
      const auto theirs = [&](double at_20, double at_120) {
        return only_if(reporters == 20 || reporters == 120, reporters == 20 ? at_20 : at_120);
      };
      delivery.add(paper.name, reporters, point.delivery_percent(),
                   theirs(paper.delivery_percent, paper.delivery_120_percent));
      time.add(paper.name, reporters, collection_time(point),
               theirs(paper.collection_s, paper.collection_120_s));
      cycle.add(paper.name, reporters, point.cycle_s());
      formation.add(paper.name, reporters, point.formation_s());
    }
  }
  return {delivery, time, cycle, formation, delivery_causes(lab)};
}

}  // namespace magpie::study
