#include "building/reporter.h"

#include <algorithm>

#include "core/assert.h"

namespace magpie::building {
namespace {

using core::EventKind;
using core::Turn;

/// One miss is usually a lost frame, which the next slot makes good.
constexpr int kMissesBeforeSearch = 2;
/// A sink that listens a tenth of the time hears one of so many probes with a chance of 92%. They are sent
/// whatever the harvest; later ones are rationed.
constexpr int kFreeProbes = 24;
/// By then the sink is probably away, and probes slow down fourfold.
constexpr int kEagerProbes = 96;

}  // namespace

void Reporter::handle(const core::Event& event, core::Commands& commands) {
  Turn turn(config_, timing_, event, commands);
  log_.verify(event);
  if (event.kind == EventKind::boot) boot(turn);
  if (sensed_) keep_reading(turn);
  if (hailer_.follow(turn, state_ == State::served, radio_ == Radio::idle)) on_new_time(turn);
  go_on_with_radio(turn);

  // Storage holds later events back, so it never runs inside an exchange, and none starts beside it.
  if (radio_ == Radio::idle && !hailer_.busy()) {
    if (!turn.radio_free() || turn.stores()) {
      turn.wake_at(turn.now());
    } else {
      store(turn);
      sample(turn);
      start_radio(turn);
    }
  }

  // The receiver takes a third as much as sleep does, so it runs only on a harvest that pays for it.
  const bool listens =
      state_ == State::meeting || (thriving_ && (state_ != State::served || round_voltage_ >= config_.full));
  if (listens) commands.listen = kHailPattern;
}

core::Status Reporter::status() const {
  core::Status status = common_status();
  if (!timeline_.alone()) status.slot = config_.id.value;
  status.queued = static_cast<std::uint16_t>(log_.size());
  return status;
}

void Reporter::boot(Turn& turn) {
  std::optional<core::BitReader> record = restore(turn);
  if (record) log_.stored_fields(*record);
  turn.commands.drop = log_.open(turn.event.flash, record.has_value());
  backup_due_ = true;
  next_sample_ = turn.now();
  if (const auto last = log_.last_taken(); last && *last <= turn.now()) {
    next_sample_ = std::max(next_sample_, *last + plan_.period);
  }
  slot_ = timeline_.slot(config_.id, turn.radio_start());
  // Its first slot will tell whether the time that it kept is still good.
  const bool had_sink = timeline_.offer(turn.now()).standing.rounds < Standing::kShared;
  enter(timeline_.alone() ? State::meeting : had_sink ? State::served : State::searching, turn);
  missed_slots_ = kMissesBeforeSearch - 1;
}

void Reporter::enter(State state, Turn& turn) {
  const State left = state_;
  state_ = state;
  switch (state) {
    case State::meeting: hailer_.start(turn); break;
    case State::searching:
      if (left == State::served || !timeline_.alone()) hailer_.start(turn);
      next_probe_ = turn.now() + turn.random_within(plan_.probe_gap);
      break;
    case State::served:
      hailer_.stop();
      missed_slots_ = 0;
      unanswered_ = 0;
      break;
  }
}

void Reporter::on_new_time(Turn& turn) {
  if (state_ == State::meeting) enter(State::searching, turn);
  slot_ = timeline_.slot(config_.id, std::max(turn.radio_start(), slot_floor_));
  elder_.replan();
  backup_due_ = true;
}

void Reporter::go_on_with_radio(Turn& turn) {
  const bool window_ended = turn.event.kind == EventKind::packet || turn.event.kind == EventKind::timeout;
  switch (radio_) {
    case Radio::idle: break;
    case Radio::sent:
      if (!turn.has(config_.levels.radio_off)) return on_silence(turn);
      turn.receive_until(turn.radio_start() + plan_.confirmation_window);
      radio_ = Radio::awaiting_confirmation;
      break;
    case Radio::awaiting_confirmation:
      if (!window_ended) break;
      if (const auto reply = decode<Confirmation>(turn.event.frame);
          reply && reply->to == config_.id && reply->first == sent_.first) {
        return on_confirmation(turn, *reply);
      }
      return on_silence(turn);
    case Radio::watching_elder:
      if (!window_ended) break;
      radio_ = Radio::idle;
      if (elder_.on_window_end(turn)) on_new_time(turn);
      break;
  }
}

void Reporter::on_confirmation(Turn& turn, const Confirmation& confirmation) {
  radio_ = Radio::idle;
  log_.confirm(sent_.settles);
  if (sent_.occasion != Occasion::follow_up) {
    const TimeOffer time{confirmation.phase, confirmation.sink, {0}};
    const bool moved = !timeline_.agrees(time, sent_.start);
    turn.commands.notes.realigned = state_ != State::served && !timeline_.alone();
    turn.commands.notes.time_taken = true;
    timeline_.take(time, sent_.start, confirmation.sink);
    const bool was_searching = state_ != State::served;
    enter(State::served, turn);
    // Its neighbours probably share the time that it has just left.
    if (moved && was_searching) hailer_.announce(turn);
    on_new_time(turn);
  }
  backup_due_ = true;
  if (confirmation.go_on && log_.size() > 0 && turn.has(config_.levels.radio_on))
    send(turn, Occasion::follow_up);
}

void Reporter::on_silence(Turn& turn) {
  radio_ = Radio::idle;
  if (sent_.occasion == Occasion::follow_up) return;
  unanswered_ = static_cast<std::uint16_t>(unanswered_ < UINT16_MAX ? unanswered_ + 1 : kEagerProbes + 1);
  if (state_ != State::served) return;
  // Where rounds are long, or the time is in doubt, waiting for another slot would cost too much.
  const bool urgent = plan_.cycle > plan_.pace || timeline_.uncertainty(turn.now()) > plan_.margin;
  if (++missed_slots_ >= kMissesBeforeSearch || urgent) enter(State::searching, turn);
}

void Reporter::sample(Turn& turn) {
  if (!turn.reached(next_sample_) || !turn.charged_to(config_.levels.radio_off)) return;
  turn.commands.sample_sensor = true;
  sensed_ = turn.now();
  // After a wait for energy, the periods start afresh.
  const bool on_time = turn.now() - next_sample_ < plan_.period / 8;
  next_sample_ = (on_time ? next_sample_ : turn.now()) + plan_.period;
  turn.wake_at(turn.now());
}

void Reporter::keep_reading(Turn& turn) {
  if (log_.full()) {
    turn.commands.drop = {1, core::DropCause::queue_full};
  } else {
    log_.add(turn.event.sensor, *sensed_);
  }
  sensed_.reset();
}

void Reporter::store(Turn& turn) {
  log_.store(turn);
  // The backup record counts what flash has refused, so that its loss is known at the next boot.
  if (!backup_due_ && log_.unsaved() == saved_unsaved_) return;
  backup_due_ = false;
  saved_unsaved_ = log_.unsaved();
  core::BitWriter writer = begin_record();
  log_.stored_fields(writer);
  commit(turn);
}

void Reporter::start_radio(Turn& turn) {
  const bool searching = state_ == State::searching;
  // Whatever falls due beside a write or a sample waits for the next event.
  if (turn.stores() || turn.commands.sample_sensor) return turn.wake_at(turn.now());

  use_slot(turn);
  if (turn.radio_free() && searching && config_.extensions.peer_time && elder_.listen_if_due(turn)) {
    radio_ = Radio::watching_elder;
  }
  // Nothing else may run into its slot.
  const Duration longest = turn.timing.wake_latency + plan_.answer_window + plan_.exchange;
  if (!turn.radio_free() || (slot_ - turn.now() < longest && plan_.cycle > longest * 2)) return;
  hailer_.hail_if_due(turn, thriving_ || timeline_.alone());
  if (state_ == State::meeting && hailer_.has_tried()) enter(State::searching, turn);
  if (turn.radio_free() && state_ == State::searching && config_.extensions.probes) probe(turn);
}

void Reporter::use_slot(Turn& turn) {
  if (!turn.reached(slot_ - config_.action_delay)) return;
  const bool in_time = turn.radio_start() - slot_ <= plan_.margin;
  slot_floor_ = turn.now() + plan_.cycle / 4;
  slot_ = timeline_.slot(config_.id, slot_floor_);
  turn.wake_at(slot_ - config_.action_delay);

  thriving_ =
      turn.has(config_.levels.wur_1x) && (turn.has(config_.full) || turn.event.voltage > round_voltage_);
  round_voltage_ = turn.event.voltage;
  if (state_ != State::meeting && in_time && log_.size() > 0 && turn.has(config_.levels.radio_on)) {
    send(turn, Occasion::slot);
  }
}

void Reporter::probe(Turn& turn) {
  if (log_.size() == 0 || !turn.reached(next_probe_)) return;
  if (!(unanswered_ < kFreeProbes ? turn.charged_to(config_.spending.spare) : allowance_.permits(turn)))
    return;
  const Duration gap = plan_.probe_gap * (unanswered_ < kEagerProbes ? 1 : 4);
  // Whole rounds would bring each probe to the same deaf moment of the sink's round.
  const Duration round = std::max(gap, plan_.pace);
  allowance_.spend(turn, round * 3 / 2 + turn.random_within(round));
  next_probe_ = turn.now() + gap / 2 + turn.random_within(gap);
  send(turn, Occasion::probe);
}

void Reporter::send(Turn& turn, Occasion occasion) {
  MAGPIE_ASSERT(turn.radio_free() && radio_ == Radio::idle);
  // A sink may hear it without being heard. Then the oldest readings must not hold up the newest for ever.
  const std::size_t most = Batch{}.values.size();
  const bool newest = unanswered_ >= kFreeProbes && log_.size() > most && (occasion == Occasion::slot);
  Report report{.source = config_.id,
                .time = timeline_.offer(turn.radio_start()),
                .addressed = state_ == State::served,
                .in_slot = occasion == Occasion::slot && !timeline_.alone(),
                .batch = log_.batch(newest ? log_.size() - 1 : 0, turn.radio_start(), plan_.period)};
  report.more = newest || report.batch.count < log_.size();
  sent_ = {occasion, turn.radio_start(), report.batch.first, newest ? std::uint8_t{0} : report.batch.count};
  turn.commands.radio = {.kind = core::RadioCommand::Kind::send_packet, .frame = encode(report)};
  turn.commands.notes.slot_data = report.in_slot;
  radio_ = Radio::sent;
  turn.wake_at(turn.now());
}

}  // namespace magpie::building
