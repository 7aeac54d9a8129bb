#include "chip/uart_model.h"

#include <cstdlib>

namespace magpie::chip {

UartModel::UartModel(Bus& bus) : bus_(bus), character_(bus) {
  bus.gate("USART", RCC::APB1ENR::USARTEN);
  bus.on_reset("USART", [this] { character_.cancel(); });
  bus.on_write(USART::TDR::kRegister, [this] { send(); });
}

bool UartModel::connected() const {
  return bus_.is_set(USART::CR1::UE) && bus_.is_set(USART::CR1::TE) && bus_.get(GPIOA::MODER::MODE1) == 2 &&
         bus_.get(GPIOA::AFRL::AFSEL1) == 1;
}

void UartModel::send() {
  require(connected() && bus_.is_set(USART::ISR::TXE_TXFNF), "the UART must be on PA1, enabled and empty");
  const std::int64_t divider = bus_.get(USART::BRR::BRR);
  require(divider != 0 && std::abs(16'000'000 / divider - 115'200) < 1152,
          "the UART must be within 1 % of its rate");
  bus_.put(USART::ISR::TXE_TXFNF, 0);
  bus_.put(USART::ISR::TC, 0);
  character_.start(Nanos{divider * 10 * 1000 / 16}, [this] {
    if (connected()) output += static_cast<char>(bus_.get(USART::TDR::TDR));
    bus_.put(USART::ISR::TXE_TXFNF, 1);
    bus_.put(USART::ISR::TC, 1);
  });
}

}  // namespace magpie::chip
