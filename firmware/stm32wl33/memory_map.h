// Where things lie in the STM32WL33CC's memory. image.ld lays an image out to match.
#pragma once

#include <cstdint>

#include "core/port.h"

namespace magpie::stm32wl33 {

inline constexpr std::uint32_t kFlashStart = 0x10040000;
/// What an image may take, its flash record included. The chip has four times as much.
inline constexpr std::uint32_t kFlashBudget = 64 * 1024;
/// Straight after the vector table.
inline constexpr std::uint32_t kProvisioningStart = kFlashStart + 0xC0;
inline constexpr std::uint32_t kRecordsStart = kFlashStart + kFlashBudget - core::kFlashBytes;

inline constexpr std::uint32_t kRamStart = 0x20000000;
/// The lower bank, which DEEPSTOP always retains.
inline constexpr std::uint32_t kRamBudget = 16 * 1024;
/// The boot ROM owns the start of RAM, and looks there for the vector table after a wake-up.
inline constexpr std::uint32_t kRomSharedBytes = 0x30;
inline constexpr std::uint32_t kRomApplicationBase = kRamStart + 0x14;

/// The factory's gain and offset for the ADC's 3.6 V range, on its negative and its positive inputs.
inline constexpr std::uint32_t kAdcNegativeTrim = 0x10001E1C;
inline constexpr std::uint32_t kAdcPositiveTrim = 0x10001E20;

}  // namespace magpie::stm32wl33
