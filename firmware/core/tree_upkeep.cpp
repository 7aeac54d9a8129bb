#include "core/tree_upkeep.h"

#include <algorithm>
#include <span>

#include "core/hash.h"

namespace magpie::core {
namespace {

std::uint16_t digest_of(const Subtree& subtree) {
  std::uint32_t hash = scramble(subtree.fingerprint + subtree.size);
  hash = scramble(hash ^ (std::uint32_t{subtree.held.issuer.value} << 16U | subtree.held.epoch.value));
  hash = scramble(hash ^ (static_cast<std::uint32_t>(subtree.progress) << 16U | subtree.highest.value));
  return static_cast<std::uint16_t>(hash);
}

/// Changes by less than half, which a cycle sized for four slots' energy absorbs, and those that leave the
/// cycle at C_dis, can wait for the heartbeat.
bool worth_reporting(Coarse quantile, Coarse reported, std::uint16_t reporters) {
  const std::int32_t larger = std::max(quantile, reported).count();
  return larger > reporters && larger * 2 > std::min(quantile, reported).count() * 3;
}

struct Vote {
  Coarse ticks;
  std::uint16_t weight = 0;
};

/// Ties go to the shorter time.
Coarse weighted_median(std::span<const Vote> votes) {
  const auto weight_below = [&](unsigned code) {
    unsigned weight = 0;
    for (const Vote& vote : votes) {
      if (vote.ticks.code < code) weight += vote.weight;
    }
    return weight;
  };
  const unsigned total = weight_below(UINT8_MAX + 1);
  unsigned median = 0;
  for (unsigned bit = 128; bit != 0; bit /= 2) {
    if (weight_below(median + bit) * 2 < total) median += bit;
  }
  return {static_cast<std::uint8_t>(median)};
}

}  // namespace

bool TreeUpkeep::follow(Turn& turn, const Family& family) {
  if (followed_ == family.revision()) return false;
  followed_ = family.revision();
  quantile_.reset();
  const auto renew = [&](Edge& edge, NodeId peer) {
    edge = {.peer = peer, .heartbeat_at = turn.now() + turn.random_within(turn.timing.heartbeat)};
  };
  bool changed = parent_.peer != family.parent();
  if (changed) renew(parent_, family.parent());
  std::uint8_t children = 0;
  Edge* edge = others_.data();
  for (const Neighbour& neighbour : family.neighbours()) {
    if (edge->peer != neighbour.id) renew(*edge, neighbour.id);
    if (neighbour.role == Neighbour::Role::child) ++children;
    ++edge;
  }
  changed = changed || children != children_;
  children_ = children;
  return changed;
}

Edge* TreeUpkeep::find(NodeId peer) {
  if (peer == NodeId{}) return nullptr;
  if (parent_.peer == peer) return &parent_;
  auto* edge = std::find_if(others_.begin(), others_.end(), [&](const Edge& e) { return e.peer == peer; });
  return edge == others_.end() ? nullptr : edge;
}

LocalTime TreeUpkeep::parent_call_at(Turn& turn, const Family& family, const Needs& needs) {
  LocalTime at = parent_.call_at(digest_of(family.subtree()) != reported_);
  const auto no_later_than = [&](LocalTime time) { at = std::min(at, std::max(time, parent_.not_before)); };
  if (worth_reporting(subtree_quantile(turn, family, needs.own_quantile).ticks, parent_.quantile,
                      turn.config.reporters)) {
    // At most four times the heartbeats' cost; `adaptive` pays eight times that to follow a change at once.
    no_later_than(parent_heard_at_ + turn.timing.heartbeat / (turn.config.extensions.adaptive ? 32 : 4));
  }
  if (needs.time_from_parent && !needed_time_) {
    // When the root falls silent, everyone comes to need time at once. Eight calls to an opportunity is what
    // its 25 airtimes carry.
    const Duration spread = turn.timing.opportunity * turn.config.reporters / 8;
    time_call_at_ = std::max(time_call_at_, turn.now() + turn.random_within(spread));
  }
  needed_time_ = needs.time_from_parent;
  if (needed_time_) no_later_than(time_call_at_);
  return at;
}

std::optional<TreeUpkeep::Errand> TreeUpkeep::next_errand(Turn& turn, const Family& family,
                                                          const Needs& needs) {
  MAGPIE_ASSERT(parent_.peer == family.parent());
  if (guide_.peer != NodeId{} && guide_root_ < family.root())
    return Errand{guide_.peer, Call::Purpose::report, guide_.not_before};
  std::optional<Errand> first;
  if (!family.is_root())
    first = Errand{parent_.peer, Call::Purpose::report, parent_call_at(turn, family, needs)};
  const Edge* next = others_.data();
  for (const Neighbour& neighbour : family.neighbours()) {
    const Edge& edge = *next++;
    if (neighbour.role == Neighbour::Role::empty) continue;
    const bool former = !neighbour.below();
    const LocalTime at =
        edge.call_at(former || family.owes(neighbour) || (edge.wants_time && needs.time_to_children));
    if (!first || at < first->at)
      first = Errand{edge.peer, former ? Call::Purpose::farewell : Call::Purpose::instruct, at};
  }
  return first;
}

void TreeUpkeep::on_outcome(Turn& turn, Family& family, const Handshake::Outcome& outcome,
                            Duration patience) {
  if (turn.config.extensions.membership) on_guide_outcome(turn, outcome);
  Edge* edge = find(outcome.peer);
  if (edge == nullptr) return;
  const bool farewell = outcome.purpose == Call::Purpose::farewell;
  if (farewell && outcome.completed) {
    family.drop(outcome.peer, true);
  } else if (outcome.completed) {
    // The parent's timer is the longer, so that it calls only a child that has fallen silent. An exchange
    // costs about a store, so heartbeats take at most a sixteenth of the harvest.
    const Duration heartbeat = std::max(turn.timing.heartbeat, patience * 16);
    edge->succeeded(turn, edge == &parent_ ? heartbeat : heartbeat * 3 / 2);
    if (edge == &parent_) parent_heard_at_ = turn.now();
  } else if (outcome.called) {
    edge->failed(turn, patience);
    if (farewell && edge->failures >= Edge::kCallsPerHandshake) {
      family.drop(outcome.peer, true);
    } else if (edge->expired(turn.config)) {
      turn.commands.notes.edge_expired = true;
      family.drop(outcome.peer, false);
    }
  }
}

void TreeUpkeep::on_guide_outcome(Turn& turn, const Handshake::Outcome& outcome) {
  if (!outcome.called && outcome.purpose == Call::Purpose::farewell && outcome.peer != parent_.peer) {
    // It needs a wake turn to hear that its farewell was answered.
    guide_ = {.peer = outcome.peer, .not_before = turn.now() + turn.timing.wake_turn * 2};
    guide_root_ = outcome.peer_root;
  } else if (outcome.peer == guide_.peer) {
    guide_.failed(turn, {});
    if (outcome.completed || guide_.suspect(turn.config)) guide_ = {};
  }
}

void TreeUpkeep::reported(const Roster& roster) {
  reported_ = digest_of(roster.subtree);
  parent_.quantile = roster.quantile;
}

void TreeUpkeep::heard_child(const Roster& roster, bool has_time) {
  if (Edge* edge = find(roster.from)) {
    if (edge->quantile != roster.quantile) quantile_.reset();
    edge->quantile = roster.quantile;
    edge->wants_time = !has_time;
  }
}

void TreeUpkeep::asked_for_time(Turn& turn, bool satisfied) {
  if (!needed_time_) return;
  // In vain, the wait doubles up to a heartbeat. Otherwise it ends before the next beacon is missed.
  fruitless_time_calls_ = satisfied ? 0 : static_cast<std::uint8_t>(std::min(fruitless_time_calls_ + 1, 4));
  const Duration wait =
      std::max(turn.timing.sync_period, turn.timing.heartbeat / 16 * (1 << fruitless_time_calls_));
  time_call_at_ =
      turn.now() + (satisfied ? turn.timing.sync_period * 3 / 4 : wait + turn.random_within(wait / 4));
}

void TreeUpkeep::gave_time(NodeId child) {
  if (Edge* edge = find(child)) edge->wants_time = false;
}

void TreeUpkeep::all_want_time() {
  for (Edge& edge : others_) edge.wants_time = true;
}

TreeUpkeep::Quantile TreeUpkeep::subtree_quantile(Turn& turn, const Family& family, Coarse own) {
  if (quantile_ && own == own_quantile_) return *quantile_;
  // Each child speaks for its whole subtree.
  std::array<Vote, kMaxNeighbours + 1> votes{{{own, 1}}};
  std::size_t voters = 1;
  Quantile result{own};
  const Edge* edge = others_.data();
  for (const Neighbour& neighbour : family.neighbours()) {
    const Coarse ticks = (edge++)->quantile;
    if (neighbour.role != Neighbour::Role::child) continue;
    if (ticks > result.ticks) result.ticks = ticks;
    if (ticks.known()) {
      votes[voters++] = {ticks, neighbour.subtree.size};
    } else {
      result.everyone_heard = false;
    }
  }
  if (turn.config.extensions.membership && voters > 1) {
    turn.do_long_job();
    result.ticks = weighted_median(std::span(votes).first(voters));
  }
  own_quantile_ = own;
  return quantile_.emplace(result);
}

void TreeUpkeep::save(const Turn& turn, BitWriter& writer) const {
  const HeartbeatCoder coder(turn.timing, turn.now());
  writer(reported_, 16);
  parent_.save(coder, writer);
  for (const Edge& edge : others_) edge.save(coder, writer);
}

void TreeUpkeep::load(const Turn& turn, LocalTime saved_at, BitReader& reader) {
  const HeartbeatCoder coder(turn.timing, saved_at);
  quantile_.reset();
  reader(reported_, 16);
  parent_.load(coder, reader);
  for (Edge& edge : others_) edge.load(coder, reader);
}

}  // namespace magpie::core
