// Arm's semihosting, as far as printing needs it.
#pragma once

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

/// Does what r0 and r1 ask for, and answers in r0. Throws a Violation for anything but output.
void serve_semihosting(Cortex& cortex, Bus& bus);

}  // namespace magpie::chip
