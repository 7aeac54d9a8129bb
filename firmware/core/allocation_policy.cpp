#include "core/allocation_policy.h"

#include <algorithm>

namespace magpie::core {
namespace {

bool running(const Turn& turn, const NetworkClock& clock) {
  return clock.valid(turn.now()) && clock.running_tag() != 0;
}

}  // namespace

AllocationPolicy::Step AllocationPolicy::next(Turn& turn, const Family& family, const NetworkClock& clock,
                                              const Facts& facts) {
  const Subtree& roster = family.subtree();
  if (roster.fingerprint != fingerprint_) roster_changed_at_ = turn.now();
  fingerprint_ = roster.fingerprint;

  const bool outgrown = roster.size > family.assignment().slots.size;
  if (!clock.keeps_time() || roster.progress == Progress::broken || outgrown) {
    // While a smaller root is still heard from, this one is only an orphan on its way back.
    if (facts.time_issuer < turn.config.id && clock.valid(turn.now())) return Step::none;
    return roster_final(turn, family, settle_time(turn, clock, facts)) ? Step::allocate : Step::none;
  }
  if (roster.progress == Progress::pending) return Step::none;
  if (!family.started()) {
    if (!roster_final(turn, family, {})) return Step::none;
    return family.complete() || turn.reached(allocated_at_ + search_time(turn, clock, facts)) ? Step::start
                                                                                              : Step::none;
  }

  // Slots are reclaimed only after long enough for a dead device's orphans to find their way back: a
  // heartbeat to miss it, and about one more for their calls to fail.
  const bool vacancies = roster.size < family.assignment().slots.size;
  if (vacancies && roster_final(turn, family, turn.timing.heartbeat * 2)) return Step::allocate;
  return regime_changed(turn, clock, facts) && !vacancies ? Step::allocate : Step::none;
}

bool AllocationPolicy::roster_final(Turn& turn, const Family& family, Duration settle) const {
  if (family.complete()) return true;
  // A roster above N counts someone twice.
  return turn.config.extensions.membership && family.subtree().size < turn.config.reporters &&
         turn.reached(roster_changed_at_ + settle);
}

Duration AllocationPolicy::settle_time(const Turn& turn, const NetworkClock& clock,
                                       const Facts& facts) const {
  const Duration charge_time = turn.config.tick * facts.sync_ticks.count();
  // Adding a newcomer to a running network stops nobody, while a network started too soon has to be merged.
  // The shares are choices, checked by the membership campaigns; eight charges pay for a few beacons and a
  // merge.
  return running(turn, clock) ? std::max(turn.timing.heartbeat / 12, charge_time)
                              : std::max(turn.timing.heartbeat / 4, charge_time * 8);
}

Duration AllocationPolicy::search_time(const Turn& turn, const NetworkClock& clock, const Facts& facts) {
  // Either way, each member sends about 16 beacons, of which a neighbour in another tree hears four.
  if (running(turn, clock)) return {};
  return std::max(turn.timing.heartbeat / 4, turn.config.tick * facts.sync_ticks.count() * 16);
}

bool AllocationPolicy::regime_changed(Turn& turn, const NetworkClock& clock, const Facts& facts) const {
  if (!turn.config.extensions.adaptive || clock.running_tag() == 0) return false;
  // A new epoch brings a new cycle at once, but costs every device a flash record. Lesser changes wait
  // for the next era. The factor 2.5 is a choice, checked by the adaptive-dimming campaign; half a heartbeat
  // lets the quantiles reach the root in between.
  const std::int32_t needed = reconcile_cycle(facts.sync_ticks, turn.config.reporters).count();
  const std::int32_t current = clock.plan(turn.now()).multiple.count();
  const bool far_off = needed * 2 > current * 5 || (facts.everyone_heard && needed * 5 < current * 2);
  return far_off && turn.reached(allocated_at_ + turn.timing.heartbeat / 2);
}

}  // namespace magpie::core
