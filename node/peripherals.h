// What the clock, wake-up receiver and energy actors each do with a turn.
#pragma once

#include "node/capacitor.h"
#include "node/clock.h"
#include "node/turn.h"
#include "node/wake_receiver.h"

namespace magpie::node {

void serve(Clock& clock, Turn& turn);
void serve(WakeReceiver& receiver, Turn& turn);
void serve(Capacitor& capacitor, Turn& turn);

}  // namespace magpie::node
