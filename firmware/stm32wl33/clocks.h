// The chip's oscillators.
#pragma once

namespace magpie::stm32wl33::clocks {

/// Starts the 32.768 kHz crystal, which then runs through DEEPSTOP. It is not waited for: until it has
/// settled, the wake-up receiver only misses frames.
void start_slow();

/// 64 MHz from the internal RC. I2C, UART and ADC get 16 MHz whatever the system clock is.
void run_fast();
/// The 16 MHz that DEEPSTOP is entered at.
void run_slow();

/// Starts the 48 MHz crystal that the main radio needs, and locks the system clock to it.
[[nodiscard]] bool start_radio_crystal();
void stop_radio_crystal();

}  // namespace magpie::stm32wl33::clocks
