// A reporter's side of an exchange with a neighbour or a sink.
#include <algorithm>

#include "core/reporter.h"

namespace magpie::core {

bool Reporter::ready_for_exchange(const Turn& turn) const {
  return handshake_.can_answer() && turn.has(config_.levels.wur_1x) &&
         flash_record_.has_room(kRecordsPerExchange) &&
         !sync_sender_.saving_up(turn, clock_, meter_.quantile());
}

Roster Reporter::compose_roster(Turn& turn, Peer peer) {
  const bool shunned = discovery_.shuns(turn, peer.id, peer.root);
  sent_roster_ = family_.roster_for(peer.id, shunned ? family_.root() : peer.root);
  sent_roster_.quantile = upkeep_.subtree_quantile(turn, family_, meter_.quantile()).ticks;
  sent_roster_.relayed =
      collecting() ? config_.time_upkeep && hidden_from_root() : sync_listener_.misses() > 0;
  if (sent_roster_.subtree.held.issuer == time_issuer_) sent_roster_.time = clock_.share(turn.radio_start());
  // If an acknowledgment is lost, the parent still sees what it wanted acknowledged, and calls again.
  if (acknowledging_ && peer.id == family_.parent()) upkeep_.reported(sent_roster_);
  acknowledging_ = false;
  return sent_roster_;
}

void Reporter::take_range(Turn& turn, const Range& range) {
  family_.take_range(range, clock_.running_tag());
  update_state(turn);
  follow_family(turn);
  if (!family_.is_root()) follow_issuer(turn, family_.assignment().version.issuer);
  acknowledging_ = range.ack_wanted;
  accept_time(turn, range.version.issuer, range.time, 1);
  if (range.from != family_.parent()) return;
  upkeep_.reported(sent_roster_);
  upkeep_.asked_for_time(turn, state_ == State::collecting);
}

void Reporter::take_roster(Turn& turn, const Roster& roster) {
  if (names_a_sink(config_, roster.from)) {
    if (roster.quantile > sink_quantile_) slowest_sink_ = roster.from;
    if (roster.from == slowest_sink_) sink_quantile_ = roster.quantile;
    return;
  }
  const Neighbour* before = family_.find(roster.from);
  const bool newcomer = before != nullptr && before->role == Neighbour::Role::offered;
  family_.take_roster(roster);
  follow_family(turn);
  if (roster.relayed) relay_until_ = turn.now() + timing_.age_limit;
  const bool child_has_time = roster.time.known && roster.time.age <= TimeShare::kAgeUnitsPerLimit;
  // A running network that makes up half the tree keeps its timeline, so that the fewest have to stop.
  const bool absorbs_network = config_.extensions.membership && family_.is_root() && newcomer &&
                               child_has_time && roster.time.plan.running() &&
                               roster.claim == Roster::Claim::child &&
                               roster.subtree.size * 2 >= family_.subtree().size;
  if (absorbs_network && roster.subtree.held.issuer != config_.id)
    follow_issuer(turn, roster.subtree.held.issuer);
  const bool same_time = roster.subtree.held.issuer == time_issuer_;
  if (!clock_.valid(turn.now())) accept_time(turn, roster.subtree.held.issuer, roster.time, 1);
  upkeep_.heard_child(roster, !roster.relayed && (child_has_time || !same_time));
}

Range Reporter::compose_range(Turn& turn, NodeId peer) {
  Range range = family_.range_for(peer);
  if (range.version.issuer == time_issuer_) range.time = clock_.share(turn.radio_start());
  if (state_ == State::collecting) upkeep_.gave_time(peer);
  return range;
}

void Reporter::on_outcome(Turn& turn, const Handshake::Outcome& outcome) {
  if (outcome.called && !clock_.known() && calls_without_time_ < UINT8_MAX) ++calls_without_time_;
  // The cycle covers the slowest charge in the network, beyond the N ticks that it takes in any case.
  const Duration patience = std::max(clock_.cycle(turn.now()) - config_.tick * config_.reporters,
                                     config_.tick * meter_.quantile().count());
  upkeep_.on_outcome(turn, family_, outcome, patience);
  follow_family(turn);
}

void Reporter::follow_family(Turn& turn) {
  if (!upkeep_.follow(turn, family_)) return;
  discovery_.on_tree_change(turn, family_.root());
  policy_.on_tree_change(turn);
}

}  // namespace magpie::core
