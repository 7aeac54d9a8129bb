#include "study/experiments.h"
#include "study/pair_trials.h"

namespace magpie::study {

Figures sustained_study(Lab& lab) {
  Figure mean{"sustained_interval",
              "Table VIII: sustained connection",
              "Scenario",
              "Mean interval (ms)",
              Plot::log_bars,
              "MagPie's values are what the scenarios are fitted to; Bonito's are predicted. Each pair of a "
              "reporter and a "
              "battery-free sink gives 100 intervals, from five minutes after its first exchange. As its "
              "authors have it, "
              "Bonito empties its store at each encounter, and one miss ends a connection."};
  Figure connected{"sustained_connected",
                   "Pairs that gave all 100 intervals within 10,000 s",
                   "Scenario",
                   "Pairs (%)",
                   Plot::bars,
                   "The same trials."};
  const Setup authors{"protocol.whole_store=true", "protocol.r_max=1"};
  Figures curves;
  for (const PaperScenario& paper : kScenarios) {
    const std::string name = paper.name;
    Figure curve{"sustained_cdf_" + name, "Fig. 9: intervals between exchanges in " + name,
                 "Interval (ms)",         "Intervals (%)",
                 Plot::distribution,      "All pairs' intervals together."};
    const auto add = [&](const std::string& series, const Setup& setup, std::size_t pairs,
                         std::optional<double> paper_ms) {
      const ExchangeTrials trials = exchange_trials(lab, setup, pairs);
      mean.add(series, name, trials.mean_ms(), paper_ms);
      connected.add(series, name,
                    percent_of(trials.pairs, [](const auto& intervals) { return intervals.size() == 100; }));
      std::vector<double> all_ms;
      for (const std::vector<double>& intervals : trials.pairs) {
        for (const double interval : intervals) all_ms.push_back(interval * 1e3);
      }
      curve.add_distribution(series, all_ms, all_ms.size());
    };
    const Setup bonito = reporter_and_sink("bonito", name).with("protocol.model", paper.model);
    const auto pairs = lab.size<std::size_t>(20, 2);
    add("MagPie", reporter_and_sink("magpie", name), lab.size<std::size_t>(50, 16), paper.magpie_interval_ms);
    add("Bonito", bonito, pairs, paper.bonito_interval_ms);
    add("Bonito, whole store", bonito.with("protocol.whole_store", "true"), pairs, {});
    add("Bonito, as its authors have it", bonito.with(authors), pairs, paper.bonito_interval_ms);
    add("Bonito, 1 ms radio", bonito.with(authors).with(millisecond_radio()), pairs,
        paper.bonito_interval_ms);
    curves.push_back(curve);
  }
  curves.insert(curves.begin(), {mean, connected});
  return curves;
}

}  // namespace magpie::study
