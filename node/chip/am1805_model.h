// The real-time clock, as its I2C bus sees it. It runs whether or not the processor has power.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "chip/bus.h"

namespace magpie::chip {

class Am1805Model {
 public:
  static constexpr std::uint8_t kAddress = 0x69;
  static constexpr Nanos kHundredth = std::chrono::milliseconds{10};

  /// As after its first power-up: the failure flag is set, and RAM holds rubbish.
  Am1805Model(Bus& bus, std::function<void()> on_alarm);

  void start_transfer(bool reading);
  void write(std::uint8_t byte);
  std::uint8_t read();

  [[nodiscard]] bool interrupt_asserted() const;
  [[nodiscard]] bool failure_flag() const;
  /// Since 1 January 2000.
  [[nodiscard]] Nanos time() const;
  void set_time(Nanos time);
  /// Stopping it sets the failure flag.
  void run_crystal(bool running);

  std::array<std::uint8_t, 256> ram{};
  bool present = true;
  int time_reads = 0;

 private:
  std::uint8_t& cell(std::uint8_t address);
  void latch_time();
  void load_time();
  void time_alarm();

  Bus& bus_;
  Timer alarm_;
  std::function<void()> on_alarm_;
  std::array<std::uint8_t, 0x40> registers_{};
  Nanos time_when_set_{};
  Nanos set_at_{};
  std::uint8_t pointer_ = 0;
  bool pointer_expected_ = false;
  bool crystal_running_ = true;
};

}  // namespace magpie::chip
