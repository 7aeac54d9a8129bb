// CAF tries an actor's handlers in order, so the commonest come first.
#include "actors/peripheral_actors.h"

#include <algorithm>
#include <stdexcept>

namespace magpie::node {

ClockOwner::behavior_type ClockOwner::make_behavior() {
  return {
      [this](const message::SetAlarm& set) {
        model_.set_alarm(set.now, set.alarm);
        answer(alarm());
      },
      [this](const message::ReadClock& read) {
        const core::LocalTime now = model_.read(read.now);
        answer(message::ClockReads{now, read.interrupt == read.now ? now : model_.read(read.interrupt)});
      },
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

message::AlarmWillFire ClockOwner::alarm() const {
  const TrueTime time = model_.alarm_time();
  return {time, time < kEndOfTime ? model_.read(time) : core::kNever};
}

void ClockOwner::tell_of_change(bool ram_lost) {
  answer(message::ClockChanged{model_.failed(), ram_lost, model_.dry_at(), model_.refilled_at(), alarm()});
}

WakeReceiverOwner::behavior_type WakeReceiverOwner::make_behavior() {
  return {
      [this](const message::Listen& listen) {
        model_.listen(listen.pattern);
        answer(message::ReceiverDraws{model_.load()});
      },
      [this](const message::FrameArrives& frame) {
        model_.hear(frame.now, frame.wake);
        answer(message::WakeWillFire{model_.next_interrupt()});
      },
      [this](const message::TakeFrame&) {
        const core::Frame frame = model_.take_frame();
        answer(message::WakeFired{frame, {model_.next_interrupt()}});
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
        answer(crossing);
      },
      [this](const message::ReadVoltage& read) { answer(advance_to(read.now)); },
      [this](const message::ReadMeters& read) {
        DeviceSnapshot meters;
        model_.advance(read.now);
        model_.read_meters(meters);
        answer(meters);
      },
      [this](const message::HarvestScales& change) {
        answer(advance_to(change.now));
        model_.scale_harvest(change.factor);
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
