// The DAC, whose 64 steps are assumed to divide the supply.
#pragma once

#include <optional>

#include "chip/bus.h"
#include "chip/pin_model.h"

namespace magpie::chip {

class DacModel {
 public:
  DacModel(Bus& bus, PinModel& pins);

  /// From TIM16.
  void take_timer_trigger();
  /// Nothing unless it is on, and routed there.
  [[nodiscard]] std::optional<Voltage> comparator_input() const;

  void archive(auto& archive) { archive(wave_step_); }

 private:
  void trigger();
  void publish();
  [[nodiscard]] Voltage voltage() const;

  Bus* bus_;
  PinModel* pins_;
  std::uint32_t wave_step_ = 0;
};

}  // namespace magpie::chip
