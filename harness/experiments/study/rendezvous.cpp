#include "study/experiments.h"
#include "study/pair_trials.h"

namespace magpie::study {
namespace {

void add_stages(Figure& figure, const std::string& scenario, const RendezvousTrials& magpie) {
  figure.add("both have booted", scenario,
             mean_of(magpie.trials, [](const Rendezvous& trial) { return trial.both_booted; }));
  figure.add("a beacon is heard", scenario,
             mean_of(magpie.trials, [](const Rendezvous& trial) { return trial.first_heard; }));
}

}  // namespace

Figures rendezvous_study(Lab& lab) {
  Figure rmst{"rendezvous_rmst",
              "Table VII: first rendezvous",
              "Scenario",
              "RMST to 5000 s (s)",
              Plot::log_bars,
              "Predicted. Two reporters start with empty stores; trials run in blocks of ten. The 1 ms radio "
              "is the paper's model of a baseline: a millisecond of radio costs a whole charge."};
  Figure completed{"rendezvous_completed",
                   "Table VII: trials that met within 5000 s",
                   "Scenario",
                   "Completed (%)",
                   Plot::bars,
                   "Predicted, from the same trials."};
  Figure stages{
      "rendezvous_stages", "Where MagPie's first rendezvous spends its time",
      "Scenario",          "Mean time from the start (s)",
      Plot::log_bars,      "The same trials, and more with a wake-up receiver that answers in 5 ms."};
  Figure cycles{
      "rendezvous_coordinator", "The coordinator's candidate cycles",        "Cycle (ms)", "RMST (s)",
      Plot::log_lines,          "Table VII takes the best of each scenario."};
  Figures curves;
  for (const PaperScenario& paper : kScenarios) {
    const std::string name = paper.name;
    Figure curve{"rendezvous_cdf_" + name,
                 "Fig. 8: first rendezvous in " + name,
                 "Time (s)",
                 "Trials that have met (%)",
                 Plot::distribution,
                 "A curve that ends below 100 was censored at 5000 s."};
    const auto add = [&](const std::string& series, const RendezvousTrials& trials,
                         std::optional<double> paper_rmst, double paper_completed) {
      rmst.add(series, name, trials.rmst(), paper_rmst);
      completed.add(series, name, trials.completed_percent(),
                    only_if(paper_rmst.has_value(), paper_completed));
      curve.add_distribution(series, trials.completed_times(), trials.trials.size());
    };
    const auto add_baseline = [&](const std::string& series, const Setup& setup, double paper_rmst,
                                  double paper_completed) {
      add(series, rendezvous_trials(lab, setup), paper_rmst, paper_completed);
      add(series + ", whole store", rendezvous_trials(lab, setup.with("protocol.whole_store", "true")), {},
          0);
      add(series + ", 1 ms radio", rendezvous_trials(lab, setup.with(millisecond_radio())), paper_rmst,
          paper_completed);
    };

    const RendezvousTrials magpie = rendezvous_trials(lab, reporter_pair("magpie", name));
    add("MagPie", magpie, paper.magpie_rmst_s, 100);
    add_baseline("Find", reporter_pair("find", name), paper.find_rmst_s, paper.find_completed_percent);
    if (paper.scenario == node::Scenario::office)
      add_baseline("Flync", reporter_pair("flync", name), kPaperFlyncRmstS, 100);
    add("Coordinator", tune_cycle(lab, reporter_pair("coordinator", name), &cycles, name).best,
        paper.coordinator_rmst_s, 100);

    add_stages(stages, name, magpie);
    stages.add("the handshake ends", name, magpie.rmst(), paper.magpie_rmst_s);
    stages.add(
        "the same, T_resp 5 ms", name,
        rendezvous_trials(lab, reporter_pair("magpie", name).with("hardware.wur_response", "5ms")).rmst());
    curves.push_back(curve);
  }
  curves.insert(curves.begin(), {rmst, completed, stages, cycles});
  return curves;
}

}  // namespace magpie::study
