// Oscillators, SysTick, the interrupt controller and the watchdog.
#pragma once

#include "chip/bus.h"

namespace magpie::chip {

class SystemModel {
 public:
  /// The longest that ST's examples allow, and a guess.
  static constexpr Nanos kCrystalStartUp = std::chrono::microseconds{1260};
  static constexpr Nanos kSlowCrystalStartUp = std::chrono::milliseconds{500};

  explicit SystemModel(Bus& bus);

  [[nodiscard]] std::uint64_t clock_mhz() const { return clock_mhz_; }
  /// Whether a WFI would end, given the interrupt lines that are high.
  [[nodiscard]] bool interrupt_pending(std::uint32_t lines) const;
  [[nodiscard]] bool reset_requested() const { return reset_requested_; }
  [[nodiscard]] int watchdog_resets() const { return watchdog_resets_; }

 private:
  void model_oscillators();
  void model_systick();
  void model_watchdog();
  void switch_oscillator(bool on, Field ready, Timer& timer, Nanos start_up);
  [[nodiscard]] std::int64_t systick_cycles() const;
  void time_next_wrap();

  Bus& bus_;
  Timer crystal_, slow_crystal_, lock_, wrap_, watchdog_;
  std::uint64_t clock_mhz_ = 16;
  Nanos counting_since_{};
  std::int64_t cycles_before_ = 0;
  std::uint32_t enabled_interrupts_ = 0;
  bool systick_pending_ = false;
  bool watchdog_unlocked_ = false;
  bool reset_requested_ = false;
  int watchdog_resets_ = 0;
};

/// Periods of the 32.768 kHz slow clock.
constexpr Nanos slow_periods(std::int64_t count) { return Nanos{count * 1'000'000'000 / 32'768}; }

}  // namespace magpie::chip
