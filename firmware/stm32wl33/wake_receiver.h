// LPAWUR, the wake-up receiver. Its settings and its latest frame outlast DEEPSTOP.
#pragma once

#include <optional>

#include "core/port.h"

namespace magpie::stm32wl33::wake_receiver {

/// Once after reset.
void configure();
/// After each deep sleep.
void resume();

/// Listens for a pattern, or stops. A frame on its way is lost only if the pattern changes.
void listen(std::optional<core::WakePattern> pattern);
/// Keeps the detector's bias right for the supply.
void trim(core::Millivolts supply);

[[nodiscard]] bool has_frame();
/// The receiver is deaf from a frame's end until the next `listen`.
core::Frame take_frame();

}  // namespace magpie::stm32wl33::wake_receiver
