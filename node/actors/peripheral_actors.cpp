// CAF tries an actor's handlers in order, so the commonest come first.
#include "actors/peripheral_actors.h"

#include <algorithm>
#include <stdexcept>

namespace magpie::node {

ClockOwner::behavior_type ClockOwner::make_behavior() {
  return {
      [this](const message::SetAlarm& set) {
        model_.set_alarm(set.now, set.alarm);
        const TrueTime time = model_.alarm_time();
        return answer(message::AlarmWillFire{time, read(std::max(time, set.busy_until), time)});
      },
      [this](const message::ReadClock& asked) { return answer(read(asked.now, asked.interrupt)); },
      [this](const message::CancelAlarm& cancel) { model_.set_alarm(cancel.now, core::kNever); },
      [this](const message::PowerReturns& power) { tell_of_change(clock_at(power.now).power_up(power.now)); },
      [this](const message::PowerFails& power) {
        model_.power_down(power.now);
        tell_of_change();
      },
      [this](const message::DriftChanges& change) {
        clock_at(change.now).set_drift(change.now, change.drift);
        tell_of_change();
      },
      [this](const message::OscillatorFails& failure) {
        clock_at(failure.now).fail(failure.now);
        tell_of_change();
      },
      [this](const message::ClearFailureFlag&) { model_.clear_failure(); },
      [this](const message::Save&) { save(); },
      [this](const message::Restore& saved) { restore(saved); },
  };
}

Clock& ClockOwner::clock_at(TrueTime now) {
  if (model_.dry_at() <= now) model_.run_dry();
  return model_;
}

message::ClockReads ClockOwner::read(TrueTime time, TrueTime interrupt) const {
  if (time == kEndOfTime) return {};
  const core::LocalTime reading = model_.read(time);
  return {time, interrupt, reading, interrupt == time ? reading : model_.read(interrupt)};
}

void ClockOwner::tell_of_change(bool ram_lost) {
  answer(message::ClockChanged{
      model_.failed(), ram_lost, model_.dry_at(), model_.refilled_at(), {model_.alarm_time()}});
}

WakeReceiverOwner::behavior_type WakeReceiverOwner::make_behavior() {
  return {
      [this](const message::Listen& listen) {
        model_.listen(listen.pattern);
        return answer(message::ReceiverDraws{model_.load()});
      },
      [this](const message::FrameArrives& frame) {
        model_.hear(frame.now, frame.wake);
        return answer(message::WakeWillFire{model_.next_interrupt()});
      },
      [this](const message::TakeFrame&) {
        const core::Frame frame = model_.take_frame();
        return answer(message::WakeFired{frame, {model_.next_interrupt()}});
      },
      [this](const message::PowerReturns& power) { model_.power_up(power.now); },
      [this](const message::PowerFails&) { model_.power_down(); },
      [this](const message::Save&) { save(); },
      [this](const message::Restore& saved) { restore(saved); },
  };
}

EnergyOwner::behavior_type EnergyOwner::make_behavior() {
  return {
      [this](const message::LoadsChange& change) {
        message::ThresholdWillCross crossing{.now = advance_to(change.now)};
        model_.plan(change.baseload);
        model_.plan(change.loads);
        crossing.time = model_.next_crossing(change.watch);
        const TrueTime next = std::min(crossing.time, change.next_reading);
        if (next > change.now && next < change.certain_until) crossing.next = advance_to(next);
        return answer(crossing);
      },
      [this](const message::ReadVoltage& read) { return answer(advance_to(read.now)); },
      [this](const message::ReadMeters& read) {
        DeviceSnapshot meters;
        model_.advance(read.now);
        model_.read_meters(meters);
        return answer(meters);
      },
      [this](const message::HarvestScales& change) {
        const message::VoltageReads voltage = advance_to(change.now);
        model_.scale_harvest(change.factor);
        return answer(voltage);
      },
      [this](const message::Save&) { save(); },
      [this](const message::Restore& saved) { restore(saved); },
  };
}

message::VoltageReads EnergyOwner::advance_to(TrueTime time) {
  if (time < std::exchange(time_, time)) throw std::logic_error("the store was asked about its past");
  model_.advance(time);
  return {time, model_.voltage()};
}

}  // namespace magpie::node
