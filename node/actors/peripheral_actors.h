// The clock, wake-up receiver and energy actors. Each is the only owner of one model.
#pragma once

#include <caf/typed_event_based_actor.hpp>

#include "actors/errors.h"
#include "actors/interfaces.h"
#include "models/capacitor.h"
#include "models/clock.h"
#include "models/wake_receiver.h"
#include "node/archive.h"

namespace magpie::node {

template <typename Interface, typename Model, message::Part kPart>
class PeripheralActor : public Interface::base {
 public:
  PeripheralActor(caf::actor_config& config, message::ControllerActor controller, Model model)
      : Interface::base(config), controller_(std::move(controller)), model_(std::move(model)) {
    // The error reaches the controller through their link.
    this->set_exception_handler([](std::exception_ptr& thrown) { return error_from(thrown); });
  }

  /// The two hold each other's handles.
  void on_exit() override { controller_ = nullptr; }

 protected:
  template <typename Message>
  message::Answered answer(Message&& news) {
    this->send(controller_, std::forward<Message>(news));
    return {};
  }
  void save() {
    Archive archive;
    archive(model_);
    answer(message::Saved{kPart, archive.packed()});
  }
  void restore(const message::Restore& saved) { Archive{saved.state}(model_); }

  message::ControllerActor controller_;
  Model model_;
};

class ClockOwner final : public PeripheralActor<message::ClockActor, Clock, message::Part::clock> {
 public:
  using PeripheralActor::PeripheralActor;
  behavior_type make_behavior() override;

 private:
  /// The clock, which may have run dry since it was last told anything.
  Clock& clock_at(TrueTime now);
  [[nodiscard]] message::ClockReads read(TrueTime time, TrueTime interrupt) const;
  void tell_of_change(bool ram_lost = false);
};

class WakeReceiverOwner final
    : public PeripheralActor<message::WakeReceiverActor, WakeReceiver, message::Part::wake_receiver> {
 public:
  using PeripheralActor::PeripheralActor;
  behavior_type make_behavior() override;
};

class EnergyOwner final : public PeripheralActor<message::EnergyActor, Capacitor, message::Part::energy> {
 public:
  using PeripheralActor::PeripheralActor;
  behavior_type make_behavior() override;

 private:
  message::VoltageReads advance_to(TrueTime time);

  TrueTime time_;
};

}  // namespace magpie::node
