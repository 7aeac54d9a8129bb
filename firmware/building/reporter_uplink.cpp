// What a reporter sends towards a sink, and what it makes of the answer.
#include <algorithm>

#include "building/reporter.h"
#include "core/assert.h"

namespace magpie::building {
namespace {

using core::Turn;

/// A sink that listens a tenth of the time hears one of so many probes with a chance of 92%. They are sent
/// whatever the harvest; later ones are rationed.
constexpr int kFreeProbes = 24;
/// By then the sink is probably away, and probes slow down fourfold.
constexpr int kEagerProbes = 96;
/// While it searches on a store that is less than half full, it uses one slot in so many.
constexpr int kSlotsWhenLow = 4;
/// After so many misses its children are told that it has no route.
constexpr int kMissesOfALostRoute = 3;
/// How many of the newest readings a slot carries when no confirmation comes.
constexpr std::size_t kNewestSent = 4;

}  // namespace

void Reporter::use_slot(Turn& turn) {
  if (!turn.reached(slot_ - config_.action_delay)) return;
  const bool in_time = turn.radio_start() - slot_ <= plan_.margin;
  slot_floor_ = turn.now() + plan_.cycle / 4;
  slot_ = timeline_.slot(config_.id, slot_floor_);
  turn.wake_at(slot_ - config_.action_delay);
  turn.do_long_job();
  ++slots_;

  // A store that rises only while the wake-up receiver is off would be drained by it, a round at a time.
  thriving_ = turn.has(std::max(config_.levels.wur_1x, plan_.half_full)) &&
              (turn.has(config_.full) || turn.event.voltage > round_voltage_);
  round_voltage_ = turn.event.voltage;
  // On its own clock, a slot is no better than a probe, and a sweep is better than either.
  const bool sweeps = timeline_.alone() && plan_.beacon_gap != Duration{};
  const bool low = !turn.has(sweeps ? config_.levels.wur_2x : plan_.half_full);
  const bool saves = state_ == State::searching && low && slots_ % kSlotsWhenLow != 0;
  if (state_ != State::meeting && in_time && !saves) send_next(turn, Occasion::slot);
}

bool Reporter::needs_confirmation(const Turn& turn) const {
  if (state_ != State::served || missed_slots_ > 0 || (slots_ + config_.id.value) % plan_.stride == 0)
    return true;
  return timeline_.uncertainty(turn.now() + plan_.cycle) > plan_.margin - plan_.noise;
}

void Reporter::send_alarm(Turn& turn) {
  if (turn.now() >= alarm_until_ || log_.size() == 0 || relayed() || !timeline_.is_a_sinks()) return;
  // The jitter parts two alarms that want the same window.
  if (!alarm_due_) {
    alarm_due_ = timeline_.alarm_window(turn.radio_start() + plan_.margin) - plan_.margin / 2 +
                 turn.random_within(plan_.margin);
  }
  if (!turn.reached(*alarm_due_ - config_.action_delay)) return;
  alarm_due_ = {};
  turn.wake_at(turn.now());
  send_next(turn, Occasion::alarm);
}

void Reporter::probe(Turn& turn) {
  if (log_.sendable() == 0 || !turn.reached(next_probe_)) return;
  const bool has_half = turn.has(plan_.half_full);
  // One that needs a relay is better off listening for one.
  const bool eager = has_half && unanswered_ < (config_.extensions.relays ? kFreeProbes : kEagerProbes);
  const Duration gap = plan_.probe_gap * (eager && !relayed() ? 1 : 4);
  next_probe_ = turn.now() + gap / 2 + turn.random_within(gap);
  turn.wake_at(next_probe_);

  allowance_.follow_down(turn);
  const bool free = has_half && ((unanswered_ < kFreeProbes && !relayed()) || allowance_.overdue(turn));
  // Scouting is the better use of a harvest where there are beacons, and for one that has needed a relay.
  const bool sparing = relayed() || (plan_.beacon_gap != Duration{} && !turn.has(config_.levels.wur_2x));
  const bool earned = allowance_.made_good(turn) && (!sparing || allowance_.overdue(turn));
  if (!turn.has(config_.spending.spare) || (!free && !earned)) return;
  // Whole rounds would bring each probe to the same deaf moment of the sink's round.
  const Duration round = std::max(gap, plan_.pace) * (has_half ? 1 : kSlotsWhenLow);
  allowance_.spend(turn, round * 3 / 2 + turn.random_within(round));
  send_next(turn, Occasion::probe);
}

void Reporter::send_next(Turn& turn, Occasion occasion) {
  MAGPIE_ASSERT(turn.radio_free() && radio_idle());
  if (!turn.has(config_.levels.radio_on) || !budget_.allows_packet(turn.now())) return;
  if (occasion != Occasion::probe && relayed()) {
    send_bundle(turn, occasion, parent_);
  } else if (state_ == State::served && custody_.cargo() > 0) {
    send_bundle(turn, occasion, timeline_.origin());
  } else if (log_.sendable() > 0) {
    send_report(turn, occasion);
  }
}

void Reporter::send_report(Turn& turn, Occasion occasion) {
  const LocalTime start = turn.radio_start();
  const std::size_t sendable = log_.sendable();
  const bool quiet = occasion == Occasion::slot && !needs_confirmation(turn);
  // A sink may hear it without being heard, or have no airtime to confirm a backlog. Then the oldest readings
  // must not hold up the newest.
  const std::size_t room = Batch{}.values.size();
  const bool held_up =
      sendable > room * 2 && (quiet || (missed_slots_ > 0 && (slots_ + config_.id.value) % 2 == 1));
  const bool newest =
      occasion == Occasion::slot && (held_up || (unanswered_ >= kFreeProbes && sendable > room));
  Report report{.source = config_.id,
                .time = timeline_.offer(start),
                .addressed = state_ == State::served,
                .in_slot = occasion == Occasion::slot && !timeline_.alone(),
                .batch = log_.batch(newest ? sendable - kNewestSent : 0, start, plan_.period),
                .quiet = quiet};
  if (newest && report.batch.count < kNewestSent)
    report.batch = log_.batch(sendable - 1, start, plan_.period);
  const Custody::Mark from = custody_.arrived();
  const Custody::Mark to{from.own + (newest ? 0U : report.batch.count), from.cargo};
  report.more = custody_.has_more(to);
  outbox_.send(turn, report);
  turn.commands.notes.slot_data = report.in_slot;
  turn.wake_at(turn.now());
  if (report.quiet) return;
  sent_ = {occasion, false, start, report.batch.first, from, to};
  radio_ = Radio::sent;
}

void Reporter::send_bundle(Turn& turn, Occasion occasion, NodeId to) {
  const LocalTime start = turn.radio_start();
  Bundle bundle{.sender = config_.id, .to = to, .in_slot = occasion == Occasion::slot};
  // A parent may have room for only one bundle in a round, which neither kind of reading must always get.
  const bool own_first = occasion != Occasion::follow_up && slots_ % 2 == 0;
  const Custody::Mark from = relayed() && to == parent_ ? custody_.passed_on() : custody_.arrived();
  const Custody::Mark end = custody_.load(bundle, from, own_first, start);
  bundle.more = custody_.has_more(end);
  outbox_.send(turn, bundle);
  turn.commands.notes.slot_data = bundle.in_slot;
  turn.wake_at(turn.now());
  sent_ = {occasion, true, start, bundle.runs[0].batch.first, from, end};
  radio_ = Radio::sent;
}

void Reporter::on_confirmation(Turn& turn, const Confirmation& confirmation) {
  radio_ = Radio::idle;
  const Receipt& receipt = confirmation.receipt;
  custody_.confirm(receipt, sent_.from, sent_.to);
  beacons_.set_wanted(confirmation.beacons_wanted);
  if (sent_.occasion != Occasion::follow_up) {
    const TimeOffer time{confirmation.phase, confirmation.sink, receipt.standing};
    const bool moved = !timeline_.agrees(time, sent_.start);
    const bool was_searching = state_ != State::served;
    const bool had_time = !timeline_.alone();
    // A relay without a route has no better time, and would only make its child's seem fresh.
    turn.commands.notes.time_taken = receipt.hops != kNoRoute || wants_time(turn.now());
    if (turn.commands.notes.time_taken) {
      receipt.relay == NodeId{} ? timeline_.take(time, sent_.start, confirmation.sink)
                                : timeline_.take_from_relay(time, sent_.start, receipt);
    }
    take_route(turn, receipt);
    turn.commands.notes.realigned = was_searching && had_time && routed_;
    // Its neighbours probably share the time that it has just left.
    if (moved && was_searching) hailer_.announce(turn);
    on_new_time(turn);
    turn.do_long_job();
  }
  backup_due_ = true;
  if (confirmation.go_on && custody_.has_more(custody_.passed_on()) &&
      turn.now() + plan_.exchange * 2 < relay_.next_opening()) {
    send_next(turn, Occasion::follow_up);
  }
}

void Reporter::on_silence(Turn& turn) {
  radio_ = Radio::idle;
  if (sent_.occasion != Occasion::slot && sent_.occasion != Occasion::probe) return;
  unanswered_ = static_cast<std::uint16_t>(unanswered_ < UINT16_MAX ? unanswered_ + 1 : kEagerProbes + 1);
  if (sent_.occasion != Occasion::slot) return;
  if (missed_slots_ < kMissesOfALostRoute) ++missed_slots_;
  routed_ = routed_ && missed_slots_ < kMissesOfALostRoute;
  // Where rounds are long, or the time is in doubt, waiting for another slot would cost too much. But a
  // change of parent costs more.
  const bool urgent = !relayed() && !relay_.has_children() &&
                      (plan_.cycle > plan_.pace || timeline_.uncertainty(turn.now()) > plan_.margin);
  if (state_ == State::served && (missed_slots_ >= kMissesBeforeSearch || urgent))
    enter(State::searching, turn);
}

}  // namespace magpie::building
