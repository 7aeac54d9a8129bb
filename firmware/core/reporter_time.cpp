// Where a reporter gets network time, and when it keeps the time itself.
#include "core/reporter.h"

namespace magpie::core {

void Reporter::follow_issuer(const Turn& turn, NodeId issuer) {
  if (issuer != time_issuer_) clock_.forget();
  time_issuer_ = issuer;
  clock_.keep_time(issuer == config_.id, turn.now());
}

void Reporter::keep_time(Turn& turn) {
  if (!clock_.keeps_time()) return;
  // A root whose clock failed asks its children for the time before it makes everyone start over.
  if (!clock_.known() && (family_.subtree().size == 1 || calls_without_time_ >= config_.r_max)) {
    SyncSender::begin_timeline(turn, clock_);
    upkeep_.all_want_time();
    turn.commands.notes.realigned = true;
    request_backup();
  }
  const TreeUpkeep::Quantile quantile = network_quantile(turn);
  const std::uint8_t tag = family_.started() ? tag_of(family_.assignment().version.epoch) : 0;
  if (sync_sender_.run(turn, clock_, {tag, quantile.ticks, quantile.everyone_heard})) {
    request_backup();
  }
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

void Reporter::accept_time(Turn& turn, NodeId issuer, const TimeShare& offer, int hops) {
  if (issuer == NodeId{} || issuer != time_issuer_) return;
  if (take_time(turn, offer, hops) == NetworkClock::Taken::jumped) upkeep_.all_want_time();
}

}  // namespace magpie::core
