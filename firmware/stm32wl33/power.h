// Sleeping, waking and restarting.
//
// Interrupts stay masked throughout. A pending one ends a sleep, and the event loop then looks at the
// peripherals itself, so nothing ever runs behind the core's back.
#pragma once

#include <cstdint>

#include "stm32wl33/diagnostics.h"

namespace magpie::stm32wl33::power {

/// Whether this pass through the reset vector is a wake-up from DEEPSTOP, with RAM intact. Ask once.
[[nodiscard]] bool woke_from_deepstop();

/// What DEEPSTOP keeps: regulator, pulls, slow clock, wake sources and watchdog. Once after reset.
void start();
/// What DEEPSTOP forgets: system clock, SysTick and pins. After `start`, and after each deep sleep.
void resume();

/// The watchdog restarts a chip that is not fed for 32 s, awake or asleep.
void feed_watchdog();

/// Stops the processor alone, until one of `interrupts` or for at most 262 ms.
void nap(std::uint32_t interrupts);
/// Enters DEEPSTOP until the clock's alarm or a wake-up frame, and comes back through the reset vector.
/// If either is already there, it returns instead.
void deep_sleep();

[[noreturn]] void restart();
/// Restarts at once, or, if the last boot ended in the same fault, sleeps until the watchdog does.
[[noreturn]] void fail(Fault fault);

}  // namespace magpie::stm32wl33::power
