// The transmit half of USART1, with a terminal on PA1.
#pragma once

#include <optional>

#include "chip/bus.h"

namespace magpie::chip {

class UartModel {
 public:
  explicit UartModel(Bus& bus);

  [[nodiscard]] bool interrupt_asserted() const {
    const std::uint32_t enabled = USART::CR1::TCIE(1) | USART::CR1::TXEIE_TXFNFIE(1);
    return (bus_->get(USART::CR1::kRegister) & bus_->get(USART::ISR::kRegister) & enabled) != 0;
  }
  [[nodiscard]] Nanos character_time() const;

  std::string output;  ///< On a bench.

  void archive(auto& archive) { archive(shifting_, waiting_); }

 private:
  void follow_control();
  void shift_out();
  void finish_character();
  [[nodiscard]] bool enabled() const;

  Bus* bus_;
  Timer character_;
  char shifting_ = 0;
  std::optional<char> waiting_;
};

}  // namespace magpie::chip
