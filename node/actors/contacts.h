// The actors that a controller talks to.
#pragma once

#include <caf/typed_event_based_actor.hpp>

#include "actors/interfaces.h"

namespace magpie::node {

struct Contacts {
  message::ControllerActor::pointer self = nullptr;
  message::ClockActor clock;
  message::WakeReceiverActor wake_receiver;
  message::EnergyActor energy;
};

}  // namespace magpie::node
