// The main radio's timer, which counts sixteenths of the slow clock's period and can wake the processor.
#pragma once

#include "chip/bus.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class RadioTimerModel {
 public:
  RadioTimerModel(Bus& bus, const OscillatorModel& oscillators);

  void follow_slow_clock();
  [[nodiscard]] bool interrupt_asserted() const { return flagged_; }

  void archive(auto& archive) { archive(count_before_, running_since_, flagged_); }

 private:
  [[nodiscard]] std::int64_t count() const;
  void time_wake_up();
  void wake();

  Bus* bus_;
  const OscillatorModel* oscillators_;
  Timer wake_up_;
  std::int64_t count_before_ = 0;
  Nanos running_since_ = kForever;
  bool flagged_ = false;  ///< Kept here, as its register is lost in DEEPSTOP.
};

}  // namespace magpie::chip
