// The transmit half of USART1, with a terminal at 115,200 baud on PA1.
#pragma once

#include <string>

#include "chip/bus.h"

namespace magpie::chip {

class UartModel {
 public:
  explicit UartModel(Bus& bus);

  std::string output;

 private:
  void send();
  [[nodiscard]] bool connected() const;

  Bus& bus_;
  Timer character_;
};

}  // namespace magpie::chip
