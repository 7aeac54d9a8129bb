#include "baselines/find.h"

#include <algorithm>

namespace magpie::baselines {
namespace {

/// The authors' table of delays ends here.
constexpr double kMostChargeSlots = 2600;

core::Duration place_spacing(const core::Config& config) {
  return config.packet_airtime + config.action_delay + config.timing_noise * 2;
}

/// By Newton's method: std::cbrt may differ between processors. For x from 1 to kMostChargeSlots.
double cube_root(double x) {
  double root = 8;
  for (int i = 0; i < 12; ++i) root = (2 * root + x / (root * root)) / 3;
  return root;
}

core::Duration random_slots(core::Turn& turn, core::Duration charge_time, core::Duration slot) {
  const double charge_slots = static_cast<double>(charge_time.us) / static_cast<double>(slot.us);
  return slot * find_delay(charge_slots, [&] { return turn.random_below(UINT32_MAX); });
}

}  // namespace

double find_probability(double charge_slots) {
  // Within 1 % of the authors' optimised table from 10 slots up.
  const double root = cube_root(std::clamp(charge_slots, 5.0, kMostChargeSlots));
  return 1 / (root * root / 2.86 + 0.28);
}

std::optional<Appointment> Find::next(core::Turn& turn, const Readiness& readiness) {
  if (!readiness.charged) return {};
  const core::Config& config = turn.config;
  // Without the part of a slot, devices that harvest alike would only ever start at the same instant.
  const core::Duration delay = random_slots(turn, readiness.charge_time, slot(config));
  return Appointment{turn.radio_start() + delay + turn.random_within(slot(config)), true,
                     config.guard + config.packet_airtime};
}

void Flync::configure(const core::Config& config, const Options& options) {
  // A device that burns its store anyway may as well listen for as long as Find does.
  const auto fitting =
      static_cast<std::uint32_t>(std::min(config.guard, core::kFlickerPeriod) / place_spacing(config) + 1);
  if (options.whole_store) places_ = std::max(places_, fitting);
}

std::optional<Appointment> Flync::next(core::Turn& turn, const Readiness& readiness) {
  if (!readiness.charged) return {};
  const std::optional<core::LocalTime>& edge = turn.event.flicker_edge;
  if (!edge) {
    // The detector needs a moment after boot. If it then still sees no flicker, this is plain Find.
    lock_by_ = std::min(lock_by_, turn.now() + core::kFlickerPeriod * 3);
    return turn.reached(lock_by_) ? Find{}.next(turn, readiness) : std::nullopt;
  }
  const core::Config& config = turn.config;
  const core::Duration spacing = place_spacing(config);
  const core::LocalTime next_edge =
      *edge + core::kFlickerPeriod * core::ceil_div(turn.radio_start() - *edge, core::kFlickerPeriod);
  const core::Duration delay = random_slots(turn, readiness.charge_time, core::kFlickerPeriod);
  return Appointment{next_edge + delay + spacing * turn.random_below(places_), true,
                     spacing * (places_ - 1) + config.timing_noise};
}

}  // namespace magpie::baselines
