#include "stm32wl33/uart.h"

#include "stm32wl33/clocks.h"
#include "stm32wl33/diagnostics.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/pins.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::uart {
namespace {

constexpr std::uint32_t kClockHz = 16'000'000;
constexpr std::uint32_t kBaud = 115'200;
/// A character takes 87 us.
constexpr std::uint32_t kCharacterLimitUs = 1000;

}  // namespace

void open() {
  // Without it the line may yet be readable, and its CRC will tell.
  if (!clocks::hold_crystal(clocks::CrystalUser::uart)) ++magpie_diagnostics.uart_failures;
  enable_clock(RCC::APB1ENR::USARTEN);
  write(USART::BRR::kRegister, (kClockHz + kBaud / 2) / kBaud);
  write(USART::CR1::kRegister, USART::CR1::UE(1) | USART::CR1::TE(1));
  pins::connect_uart(true);
}

bool put(char character) {
  if (!wait_for(USART::ISR::TXE_TXFNF, kCharacterLimitUs)) {
    ++magpie_diagnostics.uart_failures;
    return false;
  }
  write(USART::TDR::kRegister, static_cast<std::uint8_t>(character));
  return true;
}

bool close() {
  const bool left = wait_for(USART::ISR::TC, kCharacterLimitUs);
  if (!left) ++magpie_diagnostics.uart_failures;
  pins::connect_uart(false);
  write(USART::CR1::kRegister, 0);
  set(RCC::APB1ENR::USARTEN, 0);
  clocks::release_crystal(clocks::CrystalUser::uart);
  return left;
}

}  // namespace magpie::stm32wl33::uart
