#include "building/relay.h"

#include <algorithm>

namespace magpie::building {
namespace {

using core::Turn;

constexpr std::uint8_t kMissesWithWideWindow = 3;
constexpr std::uint8_t kMissesBeforeForgetting = 8;
/// A network forms outwards, so a new route is the most likely to be wanted.
constexpr Duration kEagerTime = core::seconds(3 * 3600);
/// After that, one without children advertises before its slot no more often than this.
constexpr Duration kIdleAdvertGap = core::seconds(900);
/// A device that has more of its own readings still to pass on takes no new children.
constexpr std::uint32_t kBacklogOfAWillingRelay = 16;

}  // namespace

bool Relay::has_children() const {
  return std::any_of(children_.begin(), children_.end(),
                     [](const Child& child) { return child.id != NodeId{}; });
}

void Relay::list_children(core::Status& status) const {
  std::size_t count = 0;
  for (const Child& child : children_) {
    if (child.id != NodeId{}) status.children[count++] = child.id;
  }
}

Relay::Child* Relay::find(NodeId id) {
  for (Child& child : children_) {
    if (child.id == id) return &child;
  }
  return nullptr;
}

Duration Relay::width(const Child& child) const {
  return child.misses > 0 && child.misses <= kMissesWithWideWindow ? plan_.reach + plan_.margin : plan_.reach;
}

LocalTime Relay::next_opening() const {
  LocalTime first = core::kNever;
  for (const Child& child : children_) {
    if (child.id != NodeId{} && child.planned) first = std::min(first, child.due - width(child));
  }
  return first;
}

void Relay::start_what_is_due(Turn& turn, const Footing& footing) {
  if (timeline_.alone()) return;
  if (!listen_to_a_child(turn)) advertise_if_due(turn, footing);
}

bool Relay::listen_to_a_child(Turn& turn) {
  for (Child& child : children_) {
    if (child.id == NodeId{}) continue;
    if (!child.planned) {
      if (!turn.may_do_long_job()) continue;
      child.due = timeline_.slot(child.id, std::max(child.due, turn.radio_start()));
      child.planned = true;
    }
    const LocalTime due = child.due;
    if (!turn.reached(due - width(child) - turn.config.action_delay)) continue;
    child.planned = false;
    child.due = due + plan_.cycle / 4;
    if (turn.radio_start() > due || !turn.has(plan_.half_full)) {
      turn.wake_at(turn.now());
      continue;
    }
    awaited_ = child.id;
    visit_end_ = due + plan_.visit;
    listen_until(turn, due + width(child) + plan_.data_packet);
    return true;
  }
  return false;
}

bool Relay::willing(const Turn& turn, const Footing& footing) const {
  // Children would only wait behind its backlog. After an outage they are better off waiting for the sink.
  if (custody_.has_more({custody_.passed_on().own + kBacklogOfAWillingRelay, custody_.ticket()}))
    return false;
  // A store at its boot level shows a harvest that pays for all that it does already.
  return turn.has(turn.config.levels.wur_2x) && footing.hops < kMostHops &&
         custody_.cargo() < custody_.capacity() / 2 &&
         budget_.allows_packet(turn.now(), AirtimeBudget::kMostSaved / 2) &&
         std::any_of(children_.begin(), children_.end(),
                     [](const Child& child) { return child.id == NodeId{}; });
}

void Relay::advertise_if_due(Turn& turn, const Footing& footing) {
  if (!footing.steady) return;
  if (eager_until_ == core::kNever) eager_until_ = turn.now() + kEagerTime;
  const bool eager = turn.now() < eager_until_ || beacons_.wanted();

  const LocalTime before_slot = footing.slot - plan_.advert_lead;
  if (before_slot >= next_advert_ && turn.reached(before_slot - turn.config.action_delay)) {
    const Duration gap = eager || has_children() ? plan_.cycle : std::max(plan_.cycle, kIdleAdvertGap);
    next_advert_ = before_slot + gap - plan_.cycle / 2;
    if (turn.radio_start() - before_slot <= plan_.noise && willing(turn, footing)) {
      send(turn, encode(Advert{timeline_.offer(turn.radio_start()), turn.config.id, footing.hops}));
      visit_end_ = turn.now() + plan_.visit;
      state_ = State::inviting;
      return turn.wake_at(turn.now());
    }
  }
  const bool affordable = willing(turn, footing) && turn.has(plan_.nearly_full);
  beacons_.send_if_due(turn, footing.hops, affordable ? Beacons::Means::enough : Beacons::Means::none);
}

void Relay::listen_until(Turn& turn, LocalTime end) {
  window_end_ = end;
  turn.receive_until(end);
  state_ = State::listening;
}

void Relay::follow(Turn& turn, const Footing& footing) {
  const core::EventKind kind = turn.event.kind;
  if (state_ == State::listening && kind != core::EventKind::packet && kind != core::EventKind::timeout)
    return;
  const State left = std::exchange(state_, State::resting);
  if (!turn.has(turn.config.levels.radio_on)) {
    awaited_ = {};
  } else if (left == State::inviting) {
    listen_until(turn, turn.radio_start() + plan_.data_packet + turn.config.action_delay * 2);
  } else if (const auto bundle = decode<Bundle>(turn.event.bytes()); bundle && bundle->to == turn.config.id) {
    on_bundle(turn, *bundle, footing);
  } else if (turn.radio_start() + plan_.data_packet < window_end_) {
    listen_until(turn, window_end_);
  } else {
    on_silence();
  }
}

void Relay::on_silence() {
  if (awaited_ == NodeId{}) return;
  Child* child = find(std::exchange(awaited_, {}));
  if (child == nullptr || ++child->misses <= kMissesBeforeForgetting) return;
  *child = {};
  changed_ = true;
}

void Relay::on_bundle(Turn& turn, const Bundle& bundle, const Footing& footing) {
  awaited_ = {};
  if (!budget_.allows_packet(turn.now())) return;
  // The clock's reading is cut off, not rounded.
  const LocalTime sent = turn.frame_start() + plan_.noise / 2;
  Child* child = find(bundle.sender);
  if (child == nullptr) {
    child = footing.hops < kMostHops ? find({}) : nullptr;
    if (child == nullptr) return;
    *child = {.id = bundle.sender, .due = sent + plan_.exchange};
    changed_ = true;
  } else if (bundle.in_slot) {
    *child = {.id = bundle.sender, .misses = 0, .due = sent + plan_.cycle / 4};
  } else if (child->misses > 1) {
    *child = {.id = bundle.sender, .due = sent + plan_.exchange};
  }

  const bool refused = footing.hops == kNoRoute || !custody_.has_room(bundle);
  if (!refused) custody_.take(bundle, sent);
  const LocalTime needed = std::min({visit_end_, next_opening(), footing.slot - plan_.advert_lead});
  const bool go_on = bundle.more && !refused && turn.has(plan_.half_full) &&
                     turn.now() + plan_.exchange * 2 < needed &&
                     budget_.allows_packet(turn.now(), AirtimeBudget::kMostSaved / 4);
  const TimeOffer time = timeline_.offer(sent);
  send(turn, encode(Confirmation{bundle.sender, time.origin, bundle.runs[0].batch.first, time.phase, go_on,
                                 Receipt{turn.config.id, time.standing, footing.hops, refused, session_,
                                         custody_.ticket(), custody_.arrived().cargo, timeline_.clock(sent)},
                                 beacons_.wanted()}));
  if (go_on) state_ = State::inviting;
  turn.wake_at(turn.now());
}

}  // namespace magpie::building
