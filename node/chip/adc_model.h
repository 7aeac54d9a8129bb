// The ADC, with a gain error that only the factory's trimming values take out.
#pragma once

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

class AdcModel {
 public:
  AdcModel(Bus& bus, Cortex& cortex);

  std::uint32_t supply_millivolts = 3600;
  std::uint32_t sensor_millivolts = 0;

 private:
  void convert();

  Bus& bus_;
  Timer settling_, conversion_;
  bool on_ = false;
};

}  // namespace magpie::chip
