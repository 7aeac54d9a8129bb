#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/paper.h"

namespace magpie::study {
namespace {

struct PaperRtcLoss {
  int reporters;
  double delivery_percent, realignments;  ///< At p = 0.2.
};

/// Each reporter from `first` on loses its clock with `probability` in each cycle.
CollectionTrials with_clock_losses(Lab& lab, const Setup& setup, double probability,
                                   std::uint16_t first = 1) {
  const manifest::Manifest manifest = setup.load();
  manifest::Fault fault{.kind = manifest::Fault::Kind::rtc_loss,
                        .repeat = manifest::Fault::Repeat::per_cycle,
                        .probability = probability};
  for (std::uint16_t id = first; id <= manifest.reporters; ++id) fault.nodes.push_back({id});
  return collection_trials(lab, manifest, {.fault = fault});
}

Figure rtc_loss_causes(Lab& lab) {
  Figure figure{"rtc_loss_causes",
                "What re-alignment has to pay for, at N = 20 and p = 0.2",
                "Change",
                "Delivery (%)",
                Plot::bars,
                "In the paper's model each loss costs exactly one slot. Each change here stands alone."};
  const Setup setup = network(20, "office");
  const auto add = [&](const std::string& change, const CollectionTrials& point) {
    figure.add("MagPie", change, point.delivery_percent(), 80.2);
  };
  add("the root keeps its clock", with_clock_losses(lab, setup, 0.2, 2));
  add("T_resp 5 ms", with_clock_losses(lab, setup.with("hardware.wur_response", "5ms"), 0.2));
  return figure;
}

}  // namespace

Figures rtc_loss_study(Lab& lab) {
  const std::string method =
      "Predicted. Office, ten seeds and 50 rounds, in each of which every reporter loses its clock with "
      "probability p.";
  Figure delivery{"rtc_loss_delivery", "Fig. 12: delivery", "p", "Delivery (%)", Plot::lines, method};
  Figure work{"rtc_loss_realignments",
              "Fig. 12: re-alignments",
              "p",
              "Re-alignments in 50 rounds",
              Plot::lines,
              method};
  Figure cost{"rtc_loss_cost", "Slots lost for each loss of a clock", "p", "Slots", Plot::lines,
              "The same runs."};
  for (const PaperRtcLoss paper :
       {PaperRtcLoss{5, 80.6, 52.5}, {10, 79.2, 111.8}, {20, 80.2, 215.4}, {40, 79.5, 448.9}}) {
    if (lab.options().quick && paper.reporters > 10) break;
    const std::string series = "N = " + std::to_string(paper.reporters);
    for (const double p : {0.0, 0.01, 0.05, 0.1, 0.2}) {
      const CollectionTrials point = with_clock_losses(lab, network(paper.reporters, "office"), p);
      const auto theirs = [&](double at_none, double at_most) {
        return only_if(p == 0 || p == 0.2, p == 0 ? at_none : at_most);
      };
      delivery.add(series, p, point.delivery_percent(), theirs(99.8, paper.delivery_percent));
      work.add(series, p,
               mean_of(point.trials,
                       [](const Collection& trial) { return static_cast<double>(trial.realignments); }),
               theirs(0, paper.realignments));
      if (p == 0) continue;
      cost.add(series, p, mean_of(point.trials, [](const Collection& trial) {
                 return only_if(trial.clock_losses > 0,
                                static_cast<double>(trial.slots.lost.total()) /
                                    static_cast<double>(std::max<std::uint64_t>(1, trial.clock_losses)));
               }));
    }
  }
  return {delivery, work, cost, rtc_loss_causes(lab)};
}

}  // namespace magpie::study
