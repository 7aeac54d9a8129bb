#include <cmath>

#include "magpie/sizing.h"
#include "manifest/sizing.h"
#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/pair_trials.h"
#include "study/sampling.h"

namespace magpie::study {
namespace {

Figures cycle_figures(Lab& lab) {
  Figure readiness{
      "sensitivity_cycle",
      "Fig. 13a: error in the cycle estimate",
      "Multiplier of the estimate",
      "Joint readiness (%)",
      Plot::lines,
      "Predicted, from the scenarios' charging times alone, as in the paper: 4968 decisions for each pair. "
      "Its five scenarios span 25.4 to 74.5 at 0.75, 84.7 to 94.1 at 1, and 91.4 to 99.9 at 1.25."};
  Figure cycle{
      "sensitivity_alpha_cycle", "The quantile in the full emulation: cycle",          "Alpha", "C_op (s)",
      Plot::log_lines,           "A reporter and a battery-free sink, for 200 rounds."};
  Figure delivery{"sensitivity_alpha_delivery",
                  "The quantile in the full emulation: delivery",
                  "Alpha",
                  "Delivery (%)",
                  Plot::lines,
                  "The same runs."};
  for (const PaperScenario& paper : kScenarios) {
    for (const double multiplier : {0.75, 0.9, 1.0, 1.1, 1.25}) {
      readiness.add(paper.name, multiplier, mean_of(lab.repeat(lab.seeds(), [&](std::uint64_t seed) {
                      return joint_readiness_percent(paper.scenario, multiplier, seed);
                    })));
    }
    for (const double level : {0.1, 0.5, 0.9}) {
      const Setup setup = reporter_and_sink("magpie", paper.name).with("protocol.alpha", level);
      const CollectionTrials point = collection_trials(lab, setup.load(), {.rounds = 200});
      cycle.add(paper.name, level, point.cycle_s());
      delivery.add(paper.name, level, point.delivery_percent());
    }
  }
  return {readiness, cycle, delivery};
}

/// How old the sink's offset is when a packet first misses its window.
class DriftWatch final : public run::Observer, public run::Control {
 public:
  void on_record(const node::Record& record) override {
    const auto* noted = std::get_if<node::record::Noted>(&record.what);
    if (noted != nullptr && noted->notes.time_taken) taken_ = record.time;
  }
  void on_slot(const checker::SlotOutcome& slot) override {
    if (!age_s && slot.lost == checker::Cause::drift) age_s = to_seconds(slot.time - taken_);
  }
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (age_s) emulation.stop(run::Ending::stopped);
    return horizon;
  }

  std::optional<double> age_s;

 private:
  TrueTime taken_;
};

Figure drift_figure(Lab& lab) {
  Figure figure{"sensitivity_drift",
                "Fig. 13b: how long an offset stays usable",
                "Guard (ms)",
                "Age (s)",
                Plot::lines,
                "Eq. (3), and the age at which an emulated pair without time upkeep first misses its window. "
                "The two clocks err by rho in opposite directions."};
  for (const int ppm : {20, 100}) {
    for (const int guard_ms : {5, 10, 20}) {
      const std::string rho = std::to_string(ppm) + "ppm";
      figure.add(
          "Eq. (3), " + rho, guard_ms,
          {protocols::paper_stale_age_s(std::chrono::milliseconds{guard_ms}, {ppm * std::int64_t{1000}})},
          guard_ms * (ppm == 20 ? 25.0 : 5.0));
      // The tick and the store are those that the widest guard needs.
      const Setup setup = Setup{"harvest.power=2mW", "sink.always_ready=true", "protocol.time_upkeep=false",
                                "hardware.tick=60ms", "hardware.capacitance=220uF"}
                              .with("hardware.guard", guard_ms, "ms")
                              .with("sink.drift", "-" + rho)
                              .with("nodes", "[{ids: [1], drift: " + rho + "}]");
      const auto ages = lab.repeat(setup.load(), lab.seeds(), [&](const auto& seeded) {
        DriftWatch watch;
        lab.emulate(seeded, {{&watch}, {&watch}});
        return watch.age_s;
      });
      figure.add("emulated, " + rho, guard_ms,
                 mean_of(ages, [](const std::optional<double>& age) { return age; }));
    }
  }
  return figure;
}

Figures retry_figures(Lab& lab) {
  Figure bound{"sensitivity_retry_bound",
               "Table X: the chance of a needless fallback",
               "R_max",
               "Bound (%)",
               Plot::log_lines,
               "Eq. (15) at alpha = 0.9."};
  Figure emulated{"sensitivity_retry",
                  "Fallbacks in the full emulation",
                  "R_max",
                  "Re-alignments per reporter and hour",
                  Plot::lines,
                  "Five reporters in office for 1500 rounds, on a channel that loses 20 % of frames."};
  constexpr std::array kPaperBounds{20.0, 4.0, 0.8, 0.16, 0.032};
  constexpr double kReadiness = 2 * 0.9 - 1;  // Eq. (14).
  for (int r_max = 1; r_max <= 5; ++r_max) {
    bound.add("bound", r_max, {100 * std::pow(1 - kReadiness, r_max)}, kPaperBounds.at(r_max - 1));
    const Setup setup = network(5, "office").with("medium.loss", 0.2).with("protocol.r_max", r_max);
    emulated.add(
        "MagPie", r_max,
        mean_of(collection_trials(lab, setup.load(), {.rounds = 1500}).trials, [](const Collection& trial) {
          return only_if(trial.span_s > 0, static_cast<double>(trial.realignments) / 5 * 3600 / trial.span_s);
        }));
  }
  return {bound, emulated};
}

Figure capacitance_figure(Lab& lab) {
  Figure figure{"sensitivity_capacitance",
                "Section IV-E: the size of the store",
                "Capacitance (uF)",
                "Relative to 100 uF",
                Plot::lines,
                "Emulated pairs under the office's power. The paper's ideal ratios are rescaled from 47 uF, "
                "which cannot fund Eq. (4)."};
  std::array<double, 2> first{};
  for (const auto& [microfarads, paper_ratio] : {std::array{100.0, 2.13}, {220, 4.68}, {1000, 21.3}}) {
    const Setup store = Setup{}.with("hardware.capacitance", microfarads, "uF");
    const auto cold_start =
        mean_of(rendezvous_trials(lab, reporter_pair("magpie", "office").with(store)).trials,
                [](const Rendezvous& trial) { return trial.both_booted; });
    const Estimate interval =
        exchange_trials(lab, reporter_and_sink("magpie", "office").with(store), lab.seeds()).mean_ms();
    const std::array now{cold_start.value.value_or(0), interval.value.value_or(0)};
    if (figure.points.empty()) first = now;
    figure.add("cold start", microfarads, {now[0] / first[0]}, paper_ratio / 2.13);
    figure.add("sustained interval", microfarads, {now[1] / first[1]});
  }
  return figure;
}

Figure hold_figure() {
  Figure figure{"sensitivity_hold", "Eq. (2): how long the clock outlasts the store",
                "Leakage (uA)",     "Hold time (h)",
                Plot::lines,        "10 mF, 1.5 V of headroom and 55 nA."};
  node::Hardware hardware;
  for (const auto& [microamperes, paper_hours] :
       {std::array{0.0, 75.8}, {0.1, 26.9}, {0.5, 7.5}, {1, 4.0}, {5, 0.82}}) {
    hardware.rtc_leakage = {microamperes * 1e-6};
    figure.add("Eq. (2)", microamperes, {manifest::rtc_hold_s(hardware) / 3600}, paper_hours);
  }
  return figure;
}

}  // namespace

Figures sensitivity_study(Lab& lab) {
  Figures figures = cycle_figures(lab);
  figures.push_back(drift_figure(lab));
  for (const Figure& figure : retry_figures(lab)) figures.push_back(figure);
  figures.push_back(capacitance_figure(lab));
  figures.push_back(hold_figure());
  return figures;
}

}  // namespace magpie::study
