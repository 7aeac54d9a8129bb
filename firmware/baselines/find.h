// Find and Flync (Geissdoerfer and Zimmerling, NSDI 2021): once charged, wait a random while, then
// send a beacon and listen.
#pragma once

#include <cstdint>

#include "baselines/options.h"
#include "baselines/search.h"

namespace magpie::baselines {

/// The parameter of the geometric delay that minimises latency, for a charging time in slots.
double find_probability(double charge_slots);

/// The delay in slots. `random` gives uniform 32-bit numbers.
std::int64_t find_delay(double charge_slots, auto random) {
  const double threshold = find_probability(charge_slots) * 0x1p32;
  std::int64_t slots = 0;
  while (random() >= threshold) ++slots;
  return slots;
}

class Find final : public Search {
 public:
  /// Either device may be the earlier by up to a guard, so that two meet within twice that.
  static core::Duration slot(const core::Config& config) { return config.guard * 2; }

  std::optional<Appointment> next(core::Turn& turn, const Readiness& readiness) override;
};

/// Find on the edges of the lamps' flicker, which lets a far shorter window do.
class Flync final : public Search {
 public:
  void configure(const core::Config& config, const Options& options);
  std::optional<Appointment> next(core::Turn& turn, const Readiness& readiness) override;
  void sustain(core::Turn& turn) override { turn.commands.sense_flicker = true; }

 private:
  /// Beacons on one edge would collide, so each goes out in one of this many places after it.
  std::uint32_t places_ = 3;
  core::LocalTime lock_by_ = core::kNever;
};

}  // namespace magpie::baselines
