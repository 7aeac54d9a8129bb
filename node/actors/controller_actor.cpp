#include "actors/controller_actor.h"

#include <algorithm>
#include <caf/exit_reason.hpp>
#include <caf/system_messages.hpp>

#include "actors/peripheral_actors.h"

namespace magpie::node {

DeviceActor::DeviceActor(caf::actor_config& config, message::ShardActor shard, const DeviceSpec& spec,
                         std::shared_ptr<Machine> machine)
    : message::ControllerActor::base(config),
      shard_(std::move(shard)),
      context_(spec.config.id, spec.hardware, contacts_),
      machine_(std::move(machine)) {
  // Whatever may throw comes before anybody holds this actor's handle.
  const Clock clock(spec.hardware);
  WakeReceiver wake_receiver(spec.hardware, spec.seed, spec.config.id);
  Capacitor store(spec);
  const message::ControllerActor self{this};
  contacts_ = {this, system().spawn<ClockOwner>(self, clock),
               system().spawn<WakeReceiverOwner>(self, std::move(wake_receiver)),
               system().spawn<EnergyOwner>(self, std::move(store))};
}

DeviceActor::behavior_type DeviceActor::make_behavior() {
  link_to(contacts_.clock);
  link_to(contacts_.wake_receiver);
  link_to(contacts_.energy);
  set_exception_handler([this](std::exception_ptr& thrown) {
    caf::error failure = error_from(thrown);
    report(failure);
    return failure;
  });
  set_exit_handler([this](caf::exit_msg& exit) {
    if (exit.reason != caf::exit_reason::user_shutdown) report(exit.reason);
    quit(exit.reason);
  });

  // CAF tries the handlers in order, so the commonest come first.
  return {
      [this](const message::ThresholdWillCross& crossing) { return take(crossing); },
      [this](const message::AlarmWillFire& alarm) { return take(alarm); },
      [this](const message::Run& order) {
        task_ = Task::running;
        return context_.begin(order) ? run() : stop();
      },
      [this](const message::VoltageReads& voltage) { return take(voltage); },
      [this](const message::ClockReads& reading) {
        if (task_ != Task::metering) return take(reading);
        gathered_->reading = reading.reading;
        return finish_metering();
      },
      [this](const message::ReceiverDraws& load) { return take(load); },
      [this](const message::WakeWillFire& wake) { return take(wake); },
      [this](const message::WakeFired& wake) { return take(wake); },
      [this](const message::ReadMeters& read) {
        task_ = Task::metering;
        gathered_ = std::make_unique<Gathered>();
        send(contacts_.energy, read);
        if (machine_->shows_network_time()) send(contacts_.clock, message::ReadClock{read.now, read.now});
      },
      [this](const DeviceSnapshot& meters) {
        gathered_->meters = meters;
        return finish_metering();
      },
      [this](const message::ClockChanged& clock) { return take(clock); },
      [this](const message::Save& save) {
        task_ = Task::saving;
        gathered_ = std::make_unique<Gathered>();
        send(contacts_.clock, save);
        send(contacts_.wake_receiver, save);
        send(contacts_.energy, save);
      },
      [this](message::Saved& saved) { take_saved_part(saved); },
      [this](const message::Restore& saved) { restore(saved.state); },
  };
}

void DeviceActor::on_exit() {
  shard_ = nullptr;
  contacts_ = {};
  machine_.reset();
}

template <typename Answer>
message::Answered DeviceActor::take(const Answer& answer) {
  context_.learn(answer);
  return context_.awaits() ? message::Answered{} : run();
}

message::Answered DeviceActor::run() {
  machine_->run(context_);
  return context_.awaits() ? message::Answered{} : stop();
}

message::Answered DeviceActor::stop() {
  send(shard_, context_.finish());
  return {};
}

message::Answered DeviceActor::finish_metering() {
  if (!gathered_->meters || (machine_->shows_network_time() && !gathered_->reading)) return {};
  DeviceSnapshot& meters = *gathered_->meters;
  meters.device = context_.device();
  machine_->read_meters(gathered_->reading.value_or(core::LocalTime{}), meters);
  send(shard_, meters);
  gathered_.reset();
  return {};
}

void DeviceActor::take_saved_part(message::Saved& saved) {
  auto& parts = gathered_->parts;
  parts.at(static_cast<std::size_t>(saved.part)) = std::move(saved.state);
  if (std::ranges::any_of(parts, &std::string::empty)) return;
  Archive archive;
  archive(parts[0], parts[1], parts[2], context_, *machine_);
  send(shard_, message::Saved{message::Part::controller, archive.packed()});
  gathered_.reset();
}

void DeviceActor::restore(const std::string& state) {
  message::Restore clock;
  message::Restore wake_receiver;
  message::Restore energy;
  Archive{state}(clock.state, wake_receiver.state, energy.state, context_, *machine_);
  send(contacts_.clock, std::move(clock));
  send(contacts_.wake_receiver, std::move(wake_receiver));
  send(contacts_.energy, std::move(energy));
  stop();
}

void DeviceActor::report(const caf::error& failure) {
  send(shard_, message::Failed{"device " + std::to_string(context_.device().value) + " at " +
                               std::to_string(to_seconds(context_.now())) + " s: " + cause_of(failure)});
}

}  // namespace magpie::node
