#include <fmt/core.h>

#include "study/experiments.h"
#include "study/pair_trials.h"

namespace magpie::study {
namespace {

struct Arm {
  const char* label;
  std::string protocol;
};

/// Each device of the pair loses its main domain for 200 ms, once in 20 of Table VIII's intervals.
std::string power_failures(const PaperScenario& paper, bool of_sink) {
  const std::string timing = fmt::format("for: 200ms, mean_interval: {}ms", 20 * paper.magpie_interval_ms);
  return fmt::format("[{{kind: node_outage, nodes: [1], {0}}}, {{kind: {1}, {0}}}]", timing,
                     of_sink ? "sink_outage" : "node_outage, nodes: [2]");
}

}  // namespace

Figures ablation_study(Lab& lab) {
  Figure first{"ablation_rendezvous",
               "Ablation: first rendezvous",
               "Hardware",
               "RMST (s)",
               Plot::log_bars,
               "Every arm has the same 100 uF store and keeps its connection with Bonito; only the search "
               "differs. A coordinator's cycle is tuned as in Table VII. The backed clock plays no part "
               "before the first power failure."};
  Figure sustained{
      "ablation_interval",
      "Ablation: exchanges through power failures",
      "Hardware",
      "Mean interval (ms)",
      Plot::log_bars,
      "Each device loses its main domain for 200 ms at random, once in 20 of Table VIII's intervals. Without "
      "backing, the clock and its RAM last 10 ms. Each pair gives 300 intervals."};
  for (const PaperScenario& paper : {kScenarios[0], kScenarios[3]}) {
    const std::string name = paper.name;
    for (const Arm& arm : {Arm{"neither", "bonito"},
                           {"wake-up radio", "bonito_wake"},
                           {"coordinator", "bonito_coordinator"},
                           {"both", "bonito_wake_coordinator"},
                           {"MagPie", "magpie"}}) {
      Setup setup = reporter_pair(arm.protocol, name).with("protocol.model", "mixture");
      if (arm.protocol.ends_with("coordinator")) {
        const TunedCycle tuned = tune_cycle(lab, setup);
        setup = setup.with("protocol.cycle", tuned.cycle_ms, "ms");
        first.add(name, arm.label, tuned.best.rmst());
      } else {
        first.add(name, arm.label, rendezvous_trials(lab, setup).rmst());
      }

      const bool with_sink = arm.protocol == "magpie";
      if (with_sink) setup = reporter_and_sink(arm.protocol, name);
      setup = setup.with("faults", power_failures(paper, with_sink));
      const auto interval = [&](const Setup& pair) {
        return exchange_trials(lab, pair, lab.size<std::size_t>(20, 2), lab.size<std::size_t>(300, 100))
            .mean_ms();
      };
      sustained.add(name + ", backed clock", arm.label, interval(setup));
      sustained.add(name + ", no backing", arm.label,
                    interval(setup.with("hardware.rtc_capacitance", "1nF")));
    }
  }
  return {first, sustained};
}

}  // namespace magpie::study
