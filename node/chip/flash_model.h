// The flash controller.
#pragma once

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

class FlashModel {
 public:
  FlashModel(Bus& bus, Cortex& cortex);

  int words_programmed = 0;
  int pages_erased = 0;

 private:
  void execute();

  Bus& bus_;
  Cortex& cortex_;
  Timer busy_;
};

}  // namespace magpie::chip
