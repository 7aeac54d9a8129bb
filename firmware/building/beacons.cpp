#include "building/beacons.h"

#include "core/hash.h"

namespace magpie::building {
namespace {

/// On a small site, each window of a sweep is then longer than the time between two beacons.
constexpr int kQuickBeaconsPerGap = 5;

}  // namespace

Duration Beacons::gap_for(Means means) const {
  // One that cannot pay for them must not wake for each.
  if (!wanted_ || means == Means::none) return plan_.beacon_gap * Plan::kQuietBeaconGaps;
  return means == Means::ample ? plan_.beacon_gap / kQuickBeaconsPerGap : plan_.beacon_gap;
}

void Beacons::send_if_due(core::Turn& turn, std::uint8_t hops, Means means) {
  if (plan_.beacon_gap == Duration{} || !turn.reached(next_) || !turn.may_do_long_job()) return;
  const bool on_time = turn.now() - next_ <= plan_.margin;
  const Duration gap = gap_for(means);
  // The clocks of devices that were switched on together agree.
  const Duration own =
      plan_.beacon_gap * (core::role_hash(turn.config.id, 0) >> 16U) / (65536 / Plan::kQuietBeaconGaps);
  next_ = turn.now() + gap - (turn.now().since_zero + own) % gap;
  turn.wake_at(next_);
  if (!on_time || means == Means::none || !timeline_.is_between_slots(turn.now())) return;
  core::Frame frame = encode(Advert{timeline_.offer(turn.radio_start()), turn.config.id, hops, true});
  frame.size = Plan::kBeaconBytes;
  send(turn, frame);
  // Whatever else waits for the radio has not asked for its alarm in this turn.
  turn.wake_at(turn.now());
}

}  // namespace magpie::building
