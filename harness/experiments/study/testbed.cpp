#include <algorithm>
#include <memory>

#include "manifest/sizing.h"
#include "node/random.h"
#include "study/experiments.h"
#include "study/network_trials.h"
#include "study/pair_trials.h"

namespace magpie::study {
namespace {

constexpr double kSixDeviceRunS = 11.05 * 3600;

/// The prototype on the testbed's supply: charging times uniform from 500 to 5000 ms, times `slowdown`.
manifest::Manifest on_testbed(const Setup& setup, bool with_sink, std::int64_t slowdown = 1) {
  manifest::Manifest manifest =
      setup.with("hardware.profile", "prototype").with("sink.harvest.power", "0W").load();
  const Energy store = manifest::usable_energy(manifest.hardware);
  const auto trace = std::make_shared<node::PowerTrace>();
  Random random(0, 0, "testbed");
  for (Nanos end{}; trace->samples.size() < 20'000;) {
    const Nanos charge_time = std::chrono::milliseconds{random.between(500, 5000) * slowdown};
    end += charge_time;
    trace->samples.push_back({end, {static_cast<std::int64_t>(store.attojoules / charge_time.count())}});
  }
  manifest.traces.push_back({.keys = text::Value::of("the testbed's generated supply"), .power = trace});
  for (std::size_t id = with_sink ? 0 : 1; id < manifest.devices.size(); ++id)
    manifest.devices[id].harvest = node::TraceHarvest{trace};
  return manifest;
}

Figure pair_figure(Lab& lab) {
  Figure figure{
      "testbed_pair",
      "Section IV-F: repeated synchronisation of two devices",
      "Measure",
      "Value",
      Plot::log_bars,
      "Predicted, on the prototype profile with charging times of 500 to 5000 ms. Fresh pairs align one "
      "after another for as long as the paper's logic traces last; latency runs from the later boot."};
  const auto add = [&](const std::string& series, const Setup& setup, double trace_s,
                       std::optional<std::array<double, 3>> paper) {
    manifest::Manifest manifest = on_testbed(setup.with("reporters", 2), false);
    std::vector<double> latencies;
    double elapsed_s = 0;
    for (manifest.seed = lab.options().seed; elapsed_s < lab.size(trace_s, trace_s / 10); ++manifest.seed) {
      const Rendezvous trial = first_rendezvous(lab, manifest);
      elapsed_s += trial.met.value_or(to_seconds(manifest.duration));
      if (trial.met) latencies.push_back(*trial.met - trial.both_booted.value_or(0));
    }
    const auto theirs = [&](std::size_t measure) {
      return paper ? std::optional{paper->at(measure)} : std::nullopt;
    };
    figure.add(series, "alignments per hour", {static_cast<double>(latencies.size()) * 3600 / elapsed_s},
               theirs(0));
    figure.add(series, "mean latency (s)", mean_of(latencies), theirs(1));
    if (!latencies.empty())
      figure.add(series, "longest latency (s)", {*std::max_element(latencies.begin(), latencies.end())},
                 theirs(2));
  };
  constexpr std::array kPaperMagpie{478.0, 3.678, 34.405};
  constexpr std::array kPaperFind{43.0, 24.012, 222.942};
  add("MagPie, K = 32", {}, 3459, kPaperMagpie);
  add("MagPie, K = 2", {"protocol.k=2"}, 3459, kPaperMagpie);
  add("Find", {"protocol.name=find"}, 3315, kPaperFind);
  add("Find, whole store", {"protocol.name=find", "protocol.whole_store=true"}, 3315, kPaperFind);
  add("Find, whole store, 100 ms window",
      {"protocol.name=find", "protocol.whole_store=true", "hardware.guard=100ms", "hardware.tick=300ms"},
      3315, kPaperFind);
  return figure;
}

Figure six_device_figure(Lab& lab) {
  struct Variant {
    const char* label;
    int slowdown;
    double loss;
  };
  Figure figure{"testbed_network",
                "Section IV-F: five reporters and a sink for 11.05 hours",
                "Measure",
                "Value",
                Plot::log_bars,
                "Predicted, with all six devices on the two-device supply, since the paper does not state "
                "this run's. The other series show how much that matters."};
  const Setup setup =
      Setup{"reporters=5"}.with("duration", lab.size(kSixDeviceRunS, kSixDeviceRunS / 10), "s");
  for (const Variant& variant : {Variant{"500 to 5000 ms", 1, 0},
                                 {"4 times slower", 4, 0},
                                 {"16 times slower", 16, 0},
                                 {"4 times slower, half of frames lost", 4, 0.5}}) {
    const auto runs =
        lab.repeat(on_testbed(setup.with("medium.loss", variant.loss), true, variant.slowdown),
                   lab.size<std::size_t>(5, 2), [&](const auto& seeded) { return lab.emulate(seeded, {}); });
    const auto add = [&](const std::string& measure, std::optional<double> paper, auto value_of) {
      figure.add(variant.label, measure,
                 mean_of(runs,
                         [&](const run::Result& run) {
                           return run.formation && run.slots.delivered > 0
                                      ? std::optional<double>{value_of(run, to_seconds(run.formation->time))}
                                      : std::nullopt;
                         }),
                 paper);
    };
    add("formation (s)", 945, [](const run::Result& /*run*/, double formed_s) { return formed_s; });
    add("packets received", 2998,
        [](const run::Result& run, double /*formed_s*/) { return static_cast<double>(run.slots.delivered); });
    add("time between packets (s)", 13.2, [](const run::Result& run, double formed_s) {
      return (to_seconds(run.simulated) - formed_s) / static_cast<double>(run.slots.delivered);
    });
    add("delivery (%)", {},
        [](const run::Result& run, double /*formed_s*/) { return 100 * run.delivery_ratio().value_or(0); });
  }
  return figure;
}

}  // namespace

Figures testbed_study(Lab& lab) { return {pair_figure(lab), six_device_figure(lab)}; }

}  // namespace magpie::study
