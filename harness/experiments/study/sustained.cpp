#include <cmath>

#include "study/experiments.h"
#include "study/pair_trials.h"

namespace magpie::study {
namespace {

std::size_t bonito_pairs(const Lab& lab) { return lab.size<std::size_t>(20, 1); }

struct BestModel {
  Setup setup;
  ExchangeTrials trials;
};

/// Bonito's authors choose a model for each node. Here it gets the best of the three on the same trials.
BestModel best_model(Lab& lab, const Setup& bonito, Figure& figure, const std::string& suffix,
                     const std::string& scenario) {
  std::optional<BestModel> best;
  for (const std::string model : {"normal", "exponential", "mixture"}) {
    const Setup setup = bonito.with("protocol.model", model);
    const ExchangeTrials trials = exchange_trials(lab, setup, bonito_pairs(lab));
    figure.add(model + suffix, scenario, trials.mean_ms());
    if (!best || trials.mean_ms().value.value_or(HUGE_VAL) < best->trials.mean_ms().value.value_or(HUGE_VAL))
      best = {setup, trials};
  }
  return best.value_or(BestModel{bonito});
}

}  // namespace

Figures sustained_study(Lab& lab) {
  Figure mean{
      "sustained_interval",
      "Table VIII: sustained connection",
      "Scenario",
      "Mean interval (ms)",
      Plot::log_bars,
      "MagPie's values are what the scenarios are fitted to; Bonito's are predicted. Each pair of a reporter "
      "and a battery-free sink gives 100 intervals, from five minutes after its first exchange. Under its "
      "authors' rules, Bonito empties its store at each encounter, and one miss ends a connection."};
  Figure connected{"sustained_connected",
                   "Pairs that gave all 100 intervals within 10,000 s",
                   "Scenario",
                   "Pairs (%)",
                   Plot::bars,
                   "The same trials."};
  Figure models{"sustained_models",   "Bonito's three models", "Scenario",
                "Mean interval (ms)", Plot::log_bars,          "Table VIII takes the best of each scenario."};
  Figures curves;
  for (const PaperScenario& paper : kScenarios) {
    const std::string name = paper.name;
    Figure curve{"sustained_cdf_" + name, "Fig. 9: intervals between exchanges in " + name,
                 "Interval (ms)",         "Intervals (%)",
                 Plot::distribution,      "All pairs' intervals together."};
    const auto add = [&](const std::string& series, const ExchangeTrials& trials,
                         std::optional<double> paper_ms) {
      mean.add(series, name, trials.mean_ms(), paper_ms);
      connected.add(series, name,
                    percent_of(trials.pairs, [](const auto& intervals) { return intervals.size() == 100; }));
      std::vector<double> all_ms;
      for (const std::vector<double>& intervals : trials.pairs) {
        for (const double interval : intervals) all_ms.push_back(interval * 1e3);
      }
      curve.add_distribution(series, all_ms, all_ms.size());
    };
    add("MagPie", exchange_trials(lab, reporter_and_sink("magpie", name), lab.size<std::size_t>(50, 5)),
        paper.magpie_interval_ms);
    const Setup bonito = reporter_and_sink("bonito", name);
    add("Bonito", best_model(lab, bonito, models, "", name).trials, paper.bonito_interval_ms);
    const BestModel authors = best_model(lab, bonito.with({"protocol.whole_store=true", "protocol.r_max=1"}),
                                         models, ", authors' rules", name);
    add("Bonito, authors' rules", authors.trials, paper.bonito_interval_ms);
    add("Bonito, authors' rules, 1 ms radio",
        exchange_trials(lab, authors.setup.with(millisecond_radio()), bonito_pairs(lab)),
        paper.bonito_interval_ms);
    curves.push_back(curve);
  }
  curves.insert(curves.begin(), {mean, connected, models});
  return curves;
}

}  // namespace magpie::study
