#include "actors/context.h"

#include <algorithm>
#include <stdexcept>

#include "actors/contacts.h"

namespace magpie::node {

Context::Context(NodeId device, const Hardware& hardware, const Contacts& contacts)
    : contacts_(contacts),
      device_(device),
      receivers_{.wake_delay = hardware.wur_response - hardware.wur_jitter} {}

template <typename Actor, typename Message>
void Context::ask(const Actor& actor, Message&& question) {
  ++unanswered_;
  contacts_.self->send(actor, std::forward<Message>(question));
}

bool Context::begin(const message::Run& run) {
  limits_ = run.limits;
  for (const Input& input : run.inputs) hold(input);
  if (next_event_ >= run_limit(limits_, receivers_)) return false;
  has_run_ = true;
  return true;
}

void Context::hold(const Input& input) {
  if (has_run_ && input.time <= now_) throw std::logic_error("input for a time that has passed");
  const auto order = [](const Input& of) { return std::pair(of.time, of.what.index()); };
  const auto place = std::partition_point(inputs_.begin(), inputs_.end(),
                                          [&](const Input& other) { return order(other) > order(input); });
  inputs_.insert(place, input);
  next_event_ = std::min(next_event_, input.time);
}

message::Stopped Context::finish() { return {std::exchange(records_, {}), next_event_, receivers_}; }

void Context::power_returns() {
  take_dry_clock();
  ask(contacts_.clock, message::PowerReturns{now_});
  contacts_.self->send(contacts_.wake_receiver, message::PowerReturns{now_});
}

void Context::power_fails() {
  ask(contacts_.clock, message::PowerFails{now_});
  contacts_.self->send(contacts_.wake_receiver, message::PowerFails{now_});
  if (std::exchange(pattern_, {})) receivers_.wake_until = now_;
  wake_load_ = {};
  next_wake_ = kEndOfTime;
  fired_.reset();
}

bool Context::has_clock_reading(TrueTime interrupt) {
  const auto fits = [&](const message::ClockReads& read) {
    return read.time == now_ && read.interrupt == interrupt;
  };
  if (fits(clock_.alarm.when_handled)) reading_ = clock_.alarm.when_handled;
  if (fits(reading_)) return true;
  ask(contacts_.clock, message::ReadClock{now_, interrupt});
  return false;
}

void Context::set_alarm(core::LocalTime alarm, TrueTime busy_until) {
  if (alarm < core::kNever) return ask(contacts_.clock, message::SetAlarm{now_, alarm, busy_until});
  clock_.alarm = {};
  contacts_.self->send(contacts_.clock, message::CancelAlarm{now_});
}

void Context::change_drift(Drift drift) {
  take_dry_clock();
  ask(contacts_.clock, message::DriftChanges{now_, drift});
}

void Context::fail_oscillator() {
  take_dry_clock();
  record(record::ClockLost{});
  ask(contacts_.clock, message::OscillatorFails{now_});
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the clock.
void Context::clear_failure_flag() { contacts_.self->send(contacts_.clock, message::ClearFailureFlag{}); }

bool Context::take_dry_clock() {
  if (clock_.dry_at > now_) return false;
  clock_.dry_at = kEndOfTime;
  record(record::ClockLost{});
  return true;
}

void Context::listen(std::optional<core::WakePattern> pattern) {
  if (pattern == pattern_) return;
  if (receivers_.wake_until < limits_.wake_quiet) receivers_.wake_from = now_;
  receivers_.wake_until = pattern ? kEndOfTime : now_;
  pattern_ = pattern;
  record(record::Listen{pattern});
  ask(contacts_.wake_receiver, message::Listen{pattern});
}

void Context::hear(const input::Wake& wake) {
  ask(contacts_.wake_receiver, message::FrameArrives{now_, wake});
}

void Context::ask_for_wake_frame() { ask(contacts_.wake_receiver, message::TakeFrame{}); }

bool Context::has_voltage() {
  if (knows_voltage()) return true;
  if (next_voltage_.time == now_) {
    voltage_ = next_voltage_;
  } else {
    ask(contacts_.energy, message::ReadVoltage{now_});
  }
  return false;
}

void Context::scale_harvest(double factor) { ask(contacts_.energy, message::HarvestScales{now_, factor}); }

void Context::change_loads(message::LoadsChange change) {
  change.now = now_;
  change.baseload.wur_listen = wake_load_;
  // The loads change again at the alarm, so the store need look no further.
  change.watch.until = std::max(change.watch.from, std::min(change.watch.until, clock_.alarm.time));
  ask(contacts_.energy, std::move(change));
}

void Context::learn(const message::AlarmWillFire& alarm) {
  --unanswered_;
  clock_.alarm = alarm;
}

void Context::learn(const message::ClockReads& reading) {
  --unanswered_;
  reading_ = reading;
}

void Context::learn(const message::ClockChanged& clock) {
  --unanswered_;
  const bool unseen_loss = clock_.ram_lost;
  clock_ = clock;
  clock_.ram_lost |= unseen_loss;
}

void Context::learn(const message::ReceiverDraws& load) {
  --unanswered_;
  wake_load_ = load.power;
}

void Context::learn(const message::WakeWillFire& wake) {
  --unanswered_;
  next_wake_ = wake.time;
}

void Context::learn(const message::WakeFired& wake) {
  fired_ = wake.frame;
  learn(wake.next);
}

void Context::learn(const message::ThresholdWillCross& crossing) {
  next_crossing_ = crossing.time;
  next_voltage_ = crossing.next;
  learn(crossing.now);
}

void Context::learn(const message::VoltageReads& voltage) {
  --unanswered_;
  if (!knows_voltage()) voltage_ = voltage;
}

}  // namespace magpie::node
