// The ADC, with a gain error that only the factory's trimming values take out. It has no noise.
#pragma once

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

class AdcModel {
 public:
  AdcModel(Bus& bus, Cortex& cortex);

  [[nodiscard]] bool on() const { return on_; }
  [[nodiscard]] Nanos result_due() const { return conversion_.due(); }
  /// Whether it is on, and set to the sensor's pin.
  [[nodiscard]] bool sensing() const;
  [[nodiscard]] bool interrupt_asserted() const {
    return (bus_->get(ADC::IRQ_STATUS::kRegister) & bus_->get(ADC::IRQ_ENABLE::kRegister)) != 0;
  }

  /// A conversion takes the value that stands at its end.
  std::uint32_t supply_millivolts = 3600;
  std::uint32_t sensor_millivolts = 0;
  /// What the latest measurement of the supply found, or zero.
  std::uint32_t measured_millivolts = 0;

  void archive(auto& archive) {
    archive(supply_millivolts, sensor_millivolts, measured_millivolts, settled_at_, on_, converts_supply_);
  }

 private:
  void start();
  void finish(bool supply);

  Bus* bus_;
  Timer conversion_;
  Nanos settled_at_{};
  bool on_ = false, converts_supply_ = false;
};

}  // namespace magpie::chip
