// The independent watchdog, which counts the slow clock, awake or asleep.
#pragma once

#include "chip/bus.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class WatchdogModel {
 public:
  WatchdogModel(Bus& bus, const OscillatorModel& oscillators);

  void follow_slow_clock();
  [[nodiscard]] bool expired() const { return expired_; }
  /// Whether a new setting is still on its way to the slow clock's side.
  [[nodiscard]] bool updating() const { return bus_->get(IWDG::SR::kRegister) != 0; }

  void archive(auto& archive) { archive(prescaler_, reload_, window_, started_, unlocked_, expired_); }

 private:
  void take_key();
  [[nodiscard]] std::int64_t step_periods() const;
  void take_setting(Register reg, Field busy, std::uint32_t& setting);
  void reload();

  Bus* bus_;
  const OscillatorModel* oscillators_;
  Timer count_, update_;
  std::uint32_t prescaler_ = 0, reload_ = 0xFFF, window_ = 0xFFF;
  bool started_ = false, unlocked_ = false, expired_ = false;
};

}  // namespace magpie::chip
