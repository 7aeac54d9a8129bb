// What the clock, wake-up receiver and energy actors each do with a baton.
#pragma once

#include "models/capacitor.h"
#include "models/clock.h"
#include "models/wake_receiver.h"
#include "shard/baton.h"

namespace magpie::node {

void serve(Clock& clock, Baton& baton);
void serve(WakeReceiver& receiver, Baton& baton);
void serve(Capacitor& capacitor, Baton& baton);

}  // namespace magpie::node
