#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/paper.h"

namespace magpie::study {

Figures sink_study(Lab& lab) {
  const std::string method =
      "20 reporters in office, for 100 rounds, with a sink whose store is a reporter's or ten times that.";
  Figure delivery{"sink_delivery",
                  "Delivery to an intermittent sink",
                  "The sink's harvest (mW)",
                  "Delivery (%)",
                  Plot::lines,
                  method};
  Figure rate{"sink_rate",
              "Readings that an intermittent sink collects",
              "The sink's harvest (mW)",
              "Readings per second",
              Plot::lines,
              "The same runs."};
  Figure cycle{"sink_cycle",
               "The cycle under an intermittent sink",
               "The sink's harvest (mW)",
               "C_op (s)",
               Plot::lines,
               "The same runs."};
  for (const std::string store : {"100uF", "1000uF"}) {
    for (const double milliwatts : lab.size<std::vector<double>>({0.25, 0.5, 1, 2, 4, 6, 10}, {0.5, 10})) {
      const Setup setup = Setup{"reporters=20", "duration=12h"}
                              .with("sink.harvest.power", milliwatts, "mW")
                              .with("sink.hardware.capacitance", store);
      const CollectionTrials point = collection_trials(lab, setup.load(), {.rounds = 100});
      delivery.add(store, milliwatts, point.delivery_percent());
      rate.add(store, milliwatts, mean_of(point.trials, [](const Collection& trial) {
                 return only_if(trial.span_s > 0, static_cast<double>(trial.readings) / trial.span_s);
               }));
      cycle.add(store, milliwatts, point.cycle_s());
    }
  }
  return {delivery, rate, cycle};
}

}  // namespace magpie::study
