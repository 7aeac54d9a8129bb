#include "chip/uart_model.h"

#include <algorithm>

#include "chip/oscillator_model.h"

namespace magpie::chip {

UartModel::UartModel(Bus& bus) : bus_(&bus), character_(bus, [this] { finish_character(); }) {
  bus.gate("USART", RCC::APB1ENR::USARTEN);
  bus.read_only(USART::ISR::kRegister);
  bus.leave_out(USART::CR3::kRegister, USART::CR3::DMAT(1), "DMA");
  bus.on_reset("USART", [this] {
    character_.cancel();
    waiting_.reset();
  });
  bus.on_write(USART::CR1::kRegister, [this] { follow_control(); });
  bus.on_write(USART::ICR::kRegister, [this] {
    if (bus_->is_set(USART::ICR::TCCF)) bus_->put(USART::ISR::TC, 0);
    bus_->put(USART::ICR::kRegister, 0);
  });
  bus.on_write(USART::TDR::kRegister, [this] {
    bus_->doubt_unless(enabled() && !waiting_, "the UART must be enabled and empty, or a character is lost");
    if (!enabled()) return;
    waiting_ = static_cast<char>(bus_->get(USART::TDR::TDR));
    bus_->put(USART::ISR::TXE_TXFNF, 0);
    bus_->put(USART::ISR::TC, 0);
    if (!character_.running()) shift_out();
  });
}

bool UartModel::enabled() const { return bus_->is_set(USART::CR1::UE) && bus_->is_set(USART::CR1::TE); }

void UartModel::follow_control() {
  const bool on = bus_->is_set(USART::CR1::UE);
  bus_->put(USART::ISR::TEACK, enabled() ? 1 : 0);
  bus_->put(USART::ISR::REACK, on && bus_->is_set(USART::CR1::RE) ? 1 : 0);
  if (on) return;
  character_.cancel();
  waiting_.reset();
  bus_->put(USART::ISR::TXE_TXFNF, 1);
  bus_->put(USART::ISR::TC, 1);
}

Nanos UartModel::character_time() const {
  constexpr std::array<std::int64_t, 12> kPrescalers{1, 2, 4, 6, 8, 10, 12, 16, 32, 64, 128, 256};
  const std::uint32_t rate = std::max(bus_->get(USART::BRR::BRR), 16U);
  const std::int64_t cycles = bus_->is_set(USART::CR1::OVER8) ? rate / 16 * 8 + rate % 8 : rate;
  // Ten bits, from a clock of 16 MHz.
  return Nanos{cycles * kPrescalers[std::min(bus_->get(USART::PRESC::PRESCALER), 11U)] * 10 * 1000 / 16};
}

void UartModel::shift_out() {
  shifting_ = waiting_.value_or('\0');
  character_.start(character_time());
  waiting_.reset();
  bus_->put(USART::ISR::TXE_TXFNF, 1);
}

void UartModel::finish_character() {
  bus_->doubt_unless(bus_->get(GPIOA::MODER::MODE1) == 2 && bus_->get(GPIOA::AFRL::AFSEL1) == 1,
                     "the UART must be on PA1 to reach the terminal");
  bus_->doubt_unless(runs_on_crystal(*bus_), "the UART's rate needs the system clock locked to the crystal");
  bus_->notices.emplace_back(notice::Printed{shifting_});
  if (waiting_) {
    shift_out();
  } else {
    bus_->put(USART::ISR::TC, 1);
  }
}

}  // namespace magpie::chip
