// The chip's oscillators.
#pragma once

#include <cstdint>

namespace magpie::stm32wl33::clocks {

/// Starts the 32.768 kHz crystal, which then runs through DEEPSTOP, and naps until it has settled. If it
/// never does, the RC oscillator stands in for the watchdog's sake, and the result is false.
[[nodiscard]] bool start_slow();
/// Naps for about this long at 16 MHz, and leaves the clock there.
void doze(std::uint32_t duration_ms);

/// 64 MHz from the internal RC. I2C, UART and ADC get 16 MHz whatever the system clock is.
void run_fast();
/// The 16 MHz that DEEPSTOP is entered at.
void run_slow();

/// What needs the 48 MHz crystal. On the RC oscillator alone, the UART's rate could be out of tolerance.
enum class CrystalUser : std::uint8_t { radio = 1, uart = 2, all = 3 };

/// Starts the crystal, and locks the system clock to it. It is held for this user even if that fails.
[[nodiscard]] bool hold_crystal(CrystalUser user);
/// It stops when nobody holds it.
void release_crystal(CrystalUser user);

}  // namespace magpie::stm32wl33::clocks
