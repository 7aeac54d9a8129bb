// The crystals, the RC oscillators and the system clock.
#pragma once

#include <functional>

#include "chip/bus.h"

namespace magpie::chip {

class OscillatorModel {
 public:
  /// The longest that ST's examples allow, and a guess.
  static constexpr Nanos kCrystalStartUp = std::chrono::microseconds{1260};
  static constexpr Nanos kSlowCrystalStartUp = std::chrono::milliseconds{500};

  OscillatorModel(Bus& bus, std::function<void()> on_slow_clock_change);

  /// The fast oscillators stop in DEEPSTOP, and start again by themselves after it.
  void set_deepstop(bool deepstop);
  /// Whether the reset that comes next spares the slow clock, as all but a power-up do.
  void keep_slow_clock(bool keep);

  [[nodiscard]] std::uint32_t clock_mhz() const { return clock_mhz_; }
  [[nodiscard]] bool in_deepstop() const { return deepstop_; }
  [[nodiscard]] bool crystal_on() const { return !deepstop_ && bus_->is_set(RCC::CR::HSEON); }
  [[nodiscard]] bool slow_clock_runs() const { return slow_clock_runs_; }

  void archive(auto& archive) {
    archive(clock_mhz_, kept_control_, kept_choice_, deepstop_, slow_clock_runs_);
  }

 private:
  void follow_control_bits();
  void switch_oscillator(bool on, Field ready, Timer& timer, Nanos start_up);
  void become_ready(Field ready, Field flag);

  Bus* bus_;
  Timer crystal_, lock_, slow_crystal_, slow_rc_;
  std::function<void()> on_slow_clock_change_;
  std::uint32_t clock_mhz_ = 16;
  std::uint32_t kept_control_ = 0, kept_choice_ = 0;
  bool deepstop_ = false, slow_clock_runs_ = false;
};

/// Whether the system clock, and so the UART's, comes from the 48 MHz crystal.
bool runs_on_crystal(const Bus& bus);

}  // namespace magpie::chip
