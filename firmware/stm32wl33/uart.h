// The transmit half of USART1: 115,200 baud, 8 data bits, no parity, one stop bit.
#pragma once

namespace magpie::stm32wl33::uart {

void open();
[[nodiscard]] bool put(char character);
/// Waits for the last character to leave, then switches the UART off. Returns whether it did leave.
bool close();

}  // namespace magpie::stm32wl33::uart
