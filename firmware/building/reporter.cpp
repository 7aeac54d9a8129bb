#include "building/reporter.h"

#include <algorithm>
#include <utility>

namespace magpie::building {
namespace {

using core::EventKind;
using core::Turn;

/// Waiting for a voltage costs more than sleep does, so it looks again after this long instead.
constexpr Duration kLongestWaitForCharge = core::seconds(30);
/// With so many readings that flash has not taken for want of energy, sensing gives way to the erase.
constexpr std::uint16_t kMostUnsaved = 4;
/// An alarm is hurried for so many times its deadline.
constexpr int kAlarmDeadlines = 3;
/// One that has never heard a hail listens for them in one round of so many.
constexpr int kRoundsBetweenListening = 8;

}  // namespace

void Reporter::handle(const core::Event& event, core::Commands& commands) {
  Turn turn(config_, timing_, event, commands);
  log_.verify(event);
  if (event.kind == EventKind::boot) boot(turn);
  if (sensed_) keep_reading(turn);
  alarm_raised_ = alarm_raised_ || event.sensor_alarm;
  if (hailer_.follow(turn, state_ == State::served, radio_idle())) on_new_time(turn);
  go_on_with_radio(turn);

  // Storage holds later events back, so it never runs inside an exchange, and none starts beside it.
  if (radio_idle() && !hailer_.busy()) {
    if (!turn.radio_free() || turn.stores()) {
      turn.wake_at(turn.now());
    } else {
      store(turn);
      sample(turn);
      start_radio(turn);
    }
  }

  // The wake-up receiver takes more than sleep does, and can bring nothing but the time.
  if (state_ == State::meeting || (thriving_ && wants_time(turn.now()) && may_have_neighbours()))
    commands.listen = kHailPattern;
  budget_.pay(turn);
}

bool Reporter::wants_time(LocalTime now) const {
  return state_ != State::served && (!timeline_.is_a_sinks() || timeline_.uncertainty(now) > plan_.margin);
}

bool Reporter::may_have_neighbours() const {
  return !hailer_.seems_alone() || slots_ % kRoundsBetweenListening == 0;
}

core::Status Reporter::status() const {
  core::Status status = common_status();
  if (!timeline_.alone()) status.slot = config_.id.value;
  status.queued = static_cast<std::uint16_t>(log_.size());
  status.parent = parent_;
  relay_.list_children(status);
  return status;
}

void Reporter::boot(Turn& turn) {
  std::optional<core::BitReader> record = restore(turn);
  if (record) log_.stored_fields(*record);
  turn.commands.drop = log_.open(turn.event.flash, record.has_value(), turn.event.entropy);
  if (turn.event.clock_failed) log_.forget_times();
  backup_due_ = true;
  next_sample_ = routed_at_ = turn.now();
  if (const auto last = log_.last_taken(); last && *last <= turn.now()) {
    next_sample_ = std::max(next_sample_, *last + plan_.period);
  }

  relay_.start(turn.event.entropy);
  const auto route = route_record_.open(turn.event.backup);
  if (config_.extensions.relays && !route.empty() && !timeline_.alone()) {
    core::BitReader reader(route);
    route_fields(reader);
    least_hops_ = hops_;
    if (timeline_.is_a_sinks()) vouched_at_ = timeline_.held();
  }
  slot_ = timeline_.slot(config_.id, turn.radio_start());
  // Its first slot will tell whether the time that it kept is still good.
  enter(timeline_.alone() ? State::meeting : timeline_.is_a_sinks() ? State::served : State::searching, turn);
  missed_slots_ = kMissesBeforeSearch - 1;
}

void Reporter::enter(State state, Turn& turn) {
  const State left = std::exchange(state_, state);
  switch (state) {
    case State::meeting: hailer_.start(turn); break;
    case State::searching:
      if (wants_time(turn.now()) && (left == State::served || !timeline_.alone())) hailer_.start(turn);
      next_probe_ = turn.now() + turn.random_within(plan_.probe_gap);
      if (relayed()) scout_.aim_at(parent_);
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
  scout_.replan();
  alarm_due_ = {};
  backup_due_ = true;
}

void Reporter::sample(Turn& turn) {
  if (!alarm_raised_ && !turn.reached(next_sample_)) return;
  // Sensing alone must not take all of a harvest, while flash or a full queue waits for the rest.
  const bool held_up = (log_.unsaved() >= kMostUnsaved && log_.awaits_charge()) ||
                       (log_.full() && !turn.has(config_.spending.spare));
  if (held_up || !turn.has(config_.levels.radio_off))
    return turn.wake_at(turn.now() + std::min(plan_.period, kLongestWaitForCharge));
  turn.commands.sample_sensor = true;
  sensed_ = turn.now();
  turn.wake_at(turn.now());
  if (std::exchange(alarm_raised_, false))
    alarm_until_ = turn.now() + config_.site.alarm_within * kAlarmDeadlines;
  if (turn.now() < next_sample_) return;
  // After a wait for energy, the periods start afresh.
  const bool on_time = turn.now() - next_sample_ < plan_.period / 8;
  next_sample_ = (on_time ? next_sample_ : turn.now()) + plan_.period;
}

void Reporter::keep_reading(Turn& turn) {
  // A sink may hear a reporter that cannot hear it, so it is the oldest that gives way.
  for (std::uint16_t dropped = 1; log_.full(); ++dropped) {
    custody_.drop_oldest();
    turn.commands.drop = {dropped, core::DropCause::queue_full};
    backup_due_ = true;
  }
  log_.add(turn.event.sensor, *sensed_, turn.event.further);
  sensed_.reset();
}

void Reporter::store(Turn& turn) {
  log_.store(turn);
  route_due_ = relay_.take_change() || route_due_;
  // The backup record counts what flash has refused, so that its loss is known at the next boot.
  if (backup_due_ || log_.unsaved() != saved_unsaved_) {
    backup_due_ = false;
    saved_unsaved_ = log_.unsaved();
    core::BitWriter writer = begin_record();
    log_.stored_fields(writer);
    commit(turn);
  } else if (std::exchange(route_due_, false)) {
    core::BitWriter writer(route_record_.payload());
    route_fields(writer);
    turn.store(route_record_.write());
  }
}

void Reporter::start_radio(Turn& turn) {
  // Whatever falls due beside a write or a sample waits for the next event.
  if (turn.stores() || turn.commands.sample_sensor) return turn.wake_at(turn.now());

  use_slot(turn);
  if (turn.radio_free()) send_alarm(turn);
  if (turn.radio_free() && config_.extensions.relays) relay_.start_what_is_due(turn, footing());
  if (turn.radio_free() && config_.extensions.peer_time && wants_time(turn.now()) &&
      turn.has(plan_.half_full) && elder_.listen_if_due(turn)) {
    radio_ = Radio::watching_elder;
  }
  // Nothing else may run into its slot, or into a child's.
  const LocalTime needed = std::min(slot_, relay_.next_opening());
  if (turn.radio_free() && config_.extensions.relays) scout(turn, needed - plan_.exchange);
  const Duration longest = turn.timing.wake_latency + plan_.answer_window + plan_.exchange;
  if (!turn.radio_free() || (needed - turn.now() < longest && plan_.cycle > longest * 2)) return;
  // A hail that may well go unheard must leave enough for scouting.
  const bool worth_it = state_ == State::meeting || hailer_.has_neighbour() ||
                        turn.has(hailer_.seems_alone() ? config_.levels.wur_2x : plan_.half_full);
  hailer_.hail_if_due(turn, worth_it && (thriving_ || timeline_.alone()));
  if (state_ == State::meeting && hailer_.has_tried()) enter(State::searching, turn);
  if (turn.radio_free() && state_ == State::searching && config_.extensions.probes) probe(turn);
}

void Reporter::go_on_with_radio(Turn& turn) {
  if (relay_.busy()) return relay_.follow(turn, footing());
  const bool window_ended = turn.event.kind == EventKind::packet || turn.event.kind == EventKind::timeout;
  switch (radio_) {
    case Radio::idle: break;
    case Radio::sent:
      if (!turn.has(config_.levels.radio_off)) return on_silence(turn);
      // A sink hands a bundle's runs to its host one after the other.
      turn.receive_until(turn.radio_start() +
                         plan_.confirmation_window * (sent_.bundle && !relayed() ? 2 : 1));
      radio_ = Radio::awaiting_confirmation;
      break;
    case Radio::awaiting_confirmation:
      if (!window_ended) break;
      if (const auto reply = decode<Confirmation>(turn.event.frame);
          reply && reply->to == config_.id && reply->first == sent_.first) {
        return on_confirmation(turn, *reply);
      }
      on_silence(turn);
      if (const auto advert = decode<Advert>(turn.event.frame);
          advert && advert->beacon && state_ != State::served)
        on_advert(turn, *advert);
      break;
    case Radio::watching_elder:
      if (!window_ended) break;
      radio_ = Radio::idle;
      if (elder_.on_window_end(turn)) on_new_time(turn);
      break;
    case Radio::scouting:
      if (window_ended) on_scouted(turn);
      break;
  }
}

}  // namespace magpie::building
