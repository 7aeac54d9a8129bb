// The words by which receivers know a frame.
#pragma once

#include <cstdint>

#include "core/port.h"

namespace magpie::stm32wl33 {

inline constexpr std::uint32_t kPacketSyncWord = 0x930B51DE;

/// In Manchester code, a sync word of all zeros or all ones looks like the preamble, and the receiver would
/// lock on too early. The sink's address is zero, so the mask moves those two to patterns that nobody uses.
constexpr std::uint16_t sync_word(core::WakePattern pattern) { return pattern.value ^ 0x5999U; }

}  // namespace magpie::stm32wl33
