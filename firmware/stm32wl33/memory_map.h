// Where things lie in the STM32WL33CC's memory. image.ld lays an image out to match.
#pragma once

#include <cstdint>

#include "core/port.h"

namespace magpie::stm32wl33 {

inline constexpr std::uint32_t kFlashStart = 0x10040000;
inline constexpr std::uint32_t kChipFlashBytes = 256 * 1024;
/// What an image may take, its flash record included.
inline constexpr std::uint32_t kFlashBudget = 160 * 1024;
/// Straight after the vector table.
inline constexpr std::uint32_t kProvisioningStart = kFlashStart + 0xC0;
/// Where release 0.1.0 put it. image.ld leaves room for it to grow to eight pages.
inline constexpr std::uint32_t kRecordsStart = kFlashStart + 56 * 1024;
inline constexpr std::uint32_t kRecordsRoom = 8 * core::kFlashPageBytes;

inline constexpr std::uint32_t kRamStart = 0x20000000;
/// In two banks. DEEPSTOP retains the upper one only on request.
inline constexpr std::uint32_t kChipRamBytes = 32 * 1024;
inline constexpr std::uint32_t kRamBudget = 24 * 1024;
/// The boot ROM owns the start of RAM, and looks there for the vector table after a wake-up.
inline constexpr std::uint32_t kRomSharedBytes = 0x30;
inline constexpr std::uint32_t kRomResetReason = kRamStart + 0x10;
inline constexpr std::uint32_t kRomApplicationBase = kRamStart + 0x14;

/// The factory's gain and offset for the ADC's 3.6 V range, on its negative and its positive inputs.
inline constexpr std::uint32_t kAdcNegativeTrim = 0x10001E1C;
inline constexpr std::uint32_t kAdcPositiveTrim = 0x10001E20;
/// A part whose oscillators and regulators the factory has trimmed has this word at this address.
inline constexpr std::uint32_t kTrimmedTag = 0xFCBCECCC;
inline constexpr std::uint32_t kTrimmedTagAddress = 0x10001EF8;

}  // namespace magpie::stm32wl33
