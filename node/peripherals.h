// What the clock, wake-up receiver and energy actors each do with a baton.
#pragma once

#include "node/baton.h"
#include "node/capacitor.h"
#include "node/clock.h"
#include "node/wake_receiver.h"

namespace magpie::node {

void serve(Clock& clock, Baton& baton);
void serve(WakeReceiver& receiver, Baton& baton);
void serve(Capacitor& capacitor, Baton& baton);

}  // namespace magpie::node
