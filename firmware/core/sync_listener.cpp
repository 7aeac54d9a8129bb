#include "core/sync_listener.h"

#include <algorithm>

namespace magpie::core {

void SyncListener::run(Turn& turn, const NetworkClock& clock, bool every_sync) {
  if (!clock.known() || clock.keeps_time() || (!turn.config.time_upkeep && !every_sync)) {
    opens_ = kNever;
    return;
  }
  if (opens_ == kNever || revision_ != clock.revision() || every_sync_ != every_sync) {
    plan(turn, clock, every_sync);
  } else if (turn.now() >= closes_) {
    if (misses_ < kMostMisses) ++misses_;
    plan(turn, clock, every_sync);
  }
  if (!turn.reached(opens_)) return;
  turn.wake_at(closes_);
  if (!turn.commands.listen && turn.has(turn.config.levels.radio_off)) turn.commands.listen = kSyncPattern;
}

void SyncListener::plan(Turn& turn, const NetworkClock& clock, bool every_sync) {
  turn.do_long_job();
  const Timing& timing = turn.timing;
  const LocalTime wanted = every_sync ? turn.now() : clock.time_at_age(refresh_age(timing));
  const NetworkTime earliest = clock.network(std::max(turn.radio_start(), wanted));
  const LocalTime start = clock.local(sync_start(timing, sync_index_from(timing, earliest)));
  // A stale offset still says roughly where to listen, in a window that widens at 2 rho. Its cap leaves a
  // third of the time for hearing calls.
  const Duration drift = clock.age(start) / 1000 * (2 * std::int64_t{turn.config.drift_ppm}) / 1000;
  const Duration margin = std::min(turn.config.guard + drift, timing.sync_period / 3);
  opens_ = start - margin;
  closes_ = start + timing.wake_latency + margin;
  revision_ = clock.revision();
  every_sync_ = every_sync;
}

}  // namespace magpie::core
