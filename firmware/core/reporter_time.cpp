// Where a reporter gets network time.
#include "core/reporter.h"

namespace magpie::core {

void Reporter::follow_issuer(const Turn& turn, NodeId issuer) {
  if (issuer != time_issuer_) clock_.forget();
  time_issuer_ = issuer;
  clock_.keep_time(issuer == config_.id, turn.now());
  update_state(turn);
}

void Reporter::accept_time(Turn& turn, NodeId issuer, const TimeShare& offer, int hops) {
  if (issuer == NodeId{} || issuer != time_issuer_) return;
  if (take_time(turn, offer, hops) == NetworkClock::Taken::jumped) upkeep_.all_want_time();
  update_state(turn);
}

bool Reporter::hidden_from_root() const { return sync_listener_.misses() >= config_.r_max; }

bool Reporter::needs_time(Turn& turn) const {
  if (time_issuer_ == NodeId{} || clock_.keeps_time()) return false;
  if (!clock_.valid(turn.now())) return true;
  if (!collecting()) return sync_listener_.misses() > 0;
  if (!config_.time_upkeep || !hidden_from_root()) return false;
  // R_max missed beacons bring the full handshake. Ages add up along a chain of such devices, so one
  // that passes time on keeps its own fresh.
  const Duration age = turn.now() < relay_until_ ? timing_.sync_period : SyncListener::refresh_age(timing_);
  return turn.reached(clock_.time_at_age(age));
}

}  // namespace magpie::core
