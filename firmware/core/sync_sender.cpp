#include "core/sync_sender.h"

#include <algorithm>

#include "core/sync_listener.h"

namespace magpie::core {

void SyncSender::begin_timeline(const Turn& turn, NetworkClock& clock) {
  const Timing& timing = turn.timing;
  // Time for the first children to be given the new time before its first beacon.
  const Duration lead = std::min(timing.opportunity * 16, timing.sync_period);
  // The last beacon of an era, so that a first cycle chosen on little evidence is soon revised.
  const NetworkTime time = sync_start(timing, timing.syncs_per_era - 1) - lead;
  clock.restore({.known = true, .time = time}, turn.now());
}

bool SyncSender::run(Turn& turn, NetworkClock& clock, const Wish& wish) {
  if (!clock.keeps_time() || !clock.known()) {
    start_ = kNever;
    missed_ = false;
    return false;
  }
  if (start_ == kNever || revision_ != clock.revision()) plan(turn, clock, turn.radio_start());
  // The beacon's start is its timestamp, so it is sent on time or not at all.
  const Turn::Due due = turn.radio_due(start_, turn.config.timing_noise);
  if (due == Turn::Due::later) return false;

  missed_ = !turn.has(turn.config.levels.wur_1x);
  bool changed = false;
  const bool overflows = (index_ + 1) >> Sync::kIndexBits != 0 ||
                         sync_start(turn.timing, index_ + 2).since_zero.us >> TimeShare::kTimeBits != 0;
  if (overflows) {
    begin_timeline(turn, clock);
    changed = true;
  } else if (due == Turn::Due::now && !missed_) {
    const CyclePlan revised = revise(turn, clock.plan(start_), wish);
    changed = revised != clock.plan(start_);
    if (changed) clock.announce(revised, start_);
    turn.send_wake(kSyncPattern, Sync{turn.config.id, static_cast<std::uint32_t>(index_), revised});
  }
  plan(turn, clock, turn.radio_start() + turn.config.tick);
  turn.wake_at(start_ - turn.config.action_delay);
  return changed;
}

bool SyncSender::saving_up(const Turn& turn, const NetworkClock& clock, Coarse own_quantile) const {
  if (!clock.keeps_time()) return false;
  // An exchange lasts three wake turns and spends half a store. Even so, three quarters of the time stay
  // open.
  const Duration recharge = turn.config.tick * own_quantile.count() / 2;
  return start_ - turn.now() < std::min(recharge + turn.timing.wake_turn * 3, turn.timing.sync_period / 4);
}

void SyncSender::plan(const Turn& turn, const NetworkClock& clock, LocalTime from) {
  index_ = sync_index_from(turn.timing, clock.network(from));
  start_ = clock.local(sync_start(turn.timing, index_));
  revision_ = clock.revision();
}

CyclePlan SyncSender::revise(const Turn& turn, const CyclePlan& plan, const Wish& wish) const {
  const Coarse needed = reconcile_cycle(wish.sync_ticks, turn.config.reporters);
  // Those who hold a new slot map hear every beacon until it starts, so it can bring its own cycle.
  if (wish.tag != 0 && (wish.tag != plan.tag || !plan.running())) return {wish.tag, needed, needed};
  if (!plan.running()) return plan;

  CyclePlan revised = plan;
  // Listeners hear about two beacons an era, so a change is announced only early in one.
  const bool may_change = turn.config.time_upkeep && index_ % turn.timing.syncs_per_era < 2 &&
                          plan.next_multiple == plan.multiple;
  // By an eighth, which is two steps of a coarse count, so that rounding alone changes nothing.
  const bool clearly_shorter = wish.everyone_heard && needed.count() * 8 <= plan.multiple.count() * 7;
  if (may_change && (needed > plan.multiple || clearly_shorter)) revised.next_multiple = needed;
  return revised;
}

}  // namespace magpie::core
