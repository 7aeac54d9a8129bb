#include "medium/topology.h"
#include "node/random.h"
#include "study/experiments.h"
#include "study/network_trials.h"

namespace magpie::study {
namespace {

/// Puts the sink at the centre of a disc, and the reporters uniformly within it.
void scatter(manifest::Manifest& manifest, double radius_m) {
  Random random(manifest.seed, 0, "positions");
  manifest.medium.topology = manifest::MediumSettings::Topology::positions;
  manifest.medium.positions = {{}};
  while (manifest.medium.positions.size() < manifest.devices.size()) {
    const double x = 2 * random.uniform() - 1;
    const double y = 2 * random.uniform() - 1;
    if (x * x + y * y <= 1) manifest.medium.positions.push_back({x * radius_m, y * radius_m});
  }
}

double hidden_percent(const manifest::Manifest& manifest) {
  const medium::Topology topology(manifest.medium, manifest.seed);
  int hidden = 0;
  for (std::uint16_t a = 1; a <= manifest.reporters; ++a) {
    for (std::uint16_t b = 1; b < a; ++b) hidden += topology.level_db({a}, {b}, node::Radio::wake) ? 0 : 1;
  }
  return 200.0 * hidden / (manifest.reporters * (manifest.reporters - 1));
}

}  // namespace

Figures hidden_study(Lab& lab) {
  const std::string method =
      "40 reporters in office, scattered over a disc around an always-ready sink. A wake-up frame carries 65 "
      "m. A network that has not formed within an hour counts as an hour.";
  Figure formation{"hidden_formation", "Formation with hidden terminals and capture",
                   "Radius (m)",       "Mean formation time (s)",
                   Plot::lines,        method};
  Figure shares{"hidden_shares", "Hidden pairs, formation and delivery",
                "Radius (m)",    "Share (%)",
                Plot::lines,     "The same runs."};
  const auto seeds = lab.size<std::size_t>(20, 2);
  const CollectionPlan plan{.rounds = lab.size<std::size_t>(50, 10)};
  for (const double radius_m : lab.size<std::vector<double>>({30, 40, 50, 60}, {30, 60})) {
    for (const bool capture : {false, true}) {
      const manifest::Manifest base = network(lab.size(40, 10), "office")
                                          .with("duration", "1h")
                                          .with("medium.capture", capture ? "6dB" : "false")
                                          .load();
      const auto scattered = [&](manifest::Manifest seeded) {
        scatter(seeded, radius_m);
        return seeded;
      };
      const CollectionTrials point{
          lab.repeat(base, seeds, [&](const auto& seeded) { return collect(lab, scattered(seeded), plan); }),
          to_seconds(base.duration)};
      if (!capture) {
        shares.add("hidden pairs", radius_m, mean_of(lab.repeat(base, seeds, [&](const auto& seeded) {
                     return hidden_percent(scattered(seeded));
                   })));
      }
      const std::string series = capture ? "capture at 6 dB" : "no capture";
      formation.add(series, radius_m, point.formation_s());
      shares.add("formed, " + series, radius_m, point.formed_percent());
      shares.add("delivery, " + series, radius_m, point.delivery_percent());
    }
  }
  return {formation, shares};
}

}  // namespace magpie::study
