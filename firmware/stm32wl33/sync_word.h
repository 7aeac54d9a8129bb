// How a wake-up pattern goes on the air.
#pragma once

#include <cstdint>

#include "core/port.h"

namespace magpie::stm32wl33 {

/// In Manchester code, a sync word of all zeros or all ones looks like the preamble, and the receiver would
/// lock on too early. The sink's address is zero, so the mask moves those two to patterns that nobody uses.
constexpr std::uint16_t sync_word(core::WakePattern pattern) { return pattern.value ^ 0x5999U; }

}  // namespace magpie::stm32wl33
