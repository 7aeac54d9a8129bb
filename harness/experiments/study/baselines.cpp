#include <array>

#include "baselines/charge_model.h"
#include "baselines/find.h"
#include "manifest/sizing.h"
#include "study/experiments.h"
#include "study/pair_trials.h"
#include "study/sampling.h"

namespace magpie::study {
namespace {

using baselines::ChargeModel;

/// In slots, under the constant power that gives that charging time.
Estimate emulated_find_latency(Lab& lab, double charge_slots) {
  const Setup pair{"reporters=2", "duration=10h", "protocol.name=find", "protocol.whole_store=true",
                   "sink.harvest.power=0W"};
  const manifest::Manifest sizing = pair.load();
  const node::Hardware& hardware = sizing.hardware;
  const double slot_s = static_cast<double>(baselines::Find::slot(sizing.devices[1].config).us) / 1e6;
  const double charge_s = charge_slots * slot_s;
  const double watts = manifest::usable_energy(hardware).joules() / charge_s;
  const double boot_s =
      hardware.capacitance.value * hardware.v_boot.value * hardware.v_boot.value / 2 / watts;
  const Setup setup = pair.with("harvest.power", watts * 1e6, "uW")
                          .with("protocol.default_charge_time", charge_s, "s")
                          .with("faults", "[{at: 0s, kind: node_outage, nodes: [2], for: " +
                                              number_text(boot_s + charge_s / 2) + "s}]");
  const auto trials = lab.repeat(setup.load(), lab.size<std::size_t>(400, 20),
                                 [&](const auto& seeded) { return first_rendezvous(lab, seeded); });
  return mean_of(trials, [&](const Rendezvous& trial) {
    return only_if(trial.met.has_value(), (trial.met.value_or(0) - boot_s) / slot_s);
  });
}

Figures find_figures(Lab& lab) {
  Figure delay{"find_delay",
               "Find: the parameter of the geometric delay",
               "Charging time (slots)",
               "p",
               Plot::log_lines,
               "The firmware's formula beside the authors' optimised table.",
               "authors"};
  for (const auto& [slots, p] : {std::array{10.0, 0.524},
                                 {25, 0.304},
                                 {50, 0.197},
                                 {100, 0.128},
                                 {250, 0.0706},
                                 {500, 0.0450},
                                 {1000, 0.0285},
                                 {2000, 0.0180}}) {
    delay.add("p", slots, {baselines::find_probability(slots)}, p);
  }
  Figure latency{"find_latency",
                 "Find: discovery latency",
                 "Charging time (slots)",
                 "Mean latency (slots)",
                 Plot::lines,
                 "The firmware's delays in the authors' slotted process, and the whole firmware in the "
                 "emulator, beside an independent sampling of that process.",
                 "independent sampling"};
  for (const auto& point : {std::array{25.0, 1043.0}, {50, 3699}, {100, 13974}}) {
    const auto sampled = lab.repeat(lab.size<std::size_t>(3000, 1000),
                                    [&](std::uint64_t seed) { return slotted_find_latency(point[0], seed); });
    latency.add("slotted", point[0], mean_of(sampled), point[1]);
    latency.add("emulated", point[0], emulated_find_latency(lab, point[0]), point[1]);
  }
  return {delay, latency};
}

Figure bonito_figure() {
  Figure figure{"bonito_interval",
                "Bonito: the connection interval while it learns",
                "Updates",
                "Interval (s)",
                Plot::lines,
                "The firmware's models from the authors' starting values, on two fixed sequences of charging "
                "times, beside the authors' package.",
                "authors"};
  constexpr std::array kUpdates{0, 10, 100, 500, 999};
  const auto learn = [&](const std::string& series, ChargeModel::Family family,
                         const std::array<double, 5>& theirs) {
    ChargeModel a;
    ChargeModel b(family);
    int k = 0;
    for (std::size_t i = 0; i < kUpdates.size(); ++i) {
      for (; k < kUpdates[i]; ++k) {
        a.learn(0.8 + 0.01 * (7 * k % 11 - 5));
        b.learn(0.5 + 0.05 * (5 * k % 13 - 6));
      }
      figure.add(series, k, {baselines::connection_interval(a, b)}, theirs[i]);
    }
  };
  learn("normal and normal", ChargeModel::Family::normal, {1.026, 1.333, 1.347, 0.953, 0.940});
  learn("normal and exponential", ChargeModel::Family::exponential, {1.023, 1.122, 1.637, 2.301, 2.315});
  return figure;
}

}  // namespace

Figures baselines_study(Lab& lab) {
  Figures figures = find_figures(lab);
  figures.push_back(bonito_figure());
  return figures;
}

}  // namespace magpie::study
