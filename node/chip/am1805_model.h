// The real-time clock, as its I2C bus sees it. It runs whether or not the processor has power.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <functional>

#include "chip/bus.h"

namespace magpie::chip {

class Am1805Model {
 public:
  static constexpr std::uint8_t kAddress = 0x69;
  static constexpr Nanos kHundredth = std::chrono::milliseconds{10};
  /// The longest that its drivers wait for it after it has had no power at all.
  static constexpr Nanos kColdStart = std::chrono::seconds{1};

  /// As after its first power-up: the failure flag is set, and RAM holds rubbish. It calls back whenever its
  /// interrupt line may have changed.
  Am1805Model(Bus& bus, std::function<void()> on_line);

  /// Power comes after both supplies were lost. Until it has started, it holds its line low and is deaf.
  void start_cold();
  [[nodiscard]] bool answers() const { return present && !starting_.running(); }

  void start_transfer(bool reading);
  void write(std::uint8_t byte);
  std::uint8_t read();
  void end_transfer(bool cut);
  /// Whether the bytes of this transfer go to backup RAM.
  [[nodiscard]] bool writing_ram() const { return writing_ && !pointer_expected_ && first_ >= 0x40; }

  [[nodiscard]] bool interrupt_asserted() const;
  [[nodiscard]] bool failure_flag() const;
  /// Since 1 January 2000.
  [[nodiscard]] Nanos time() const;
  void set_time(Nanos time);
  /// In parts per billion. Positive runs fast.
  void set_drift(std::int64_t ppb);
  /// Stopping it sets the failure flag, which then cannot be cleared.
  void run_crystal(bool running);

  std::array<std::uint8_t, 256> ram{};
  std::bitset<256> ram_written;
  bool present = true;
  int time_reads = 0;

  void archive(auto& archive) {
    archive(ram, ram_written, present, time_reads, registers_, time_when_set_, set_at_, drift_ppb_, pointer_,
            first_, stored_, pointer_expected_, writing_, crystal_running_);
  }

 private:
  void reset_registers();
  [[nodiscard]] std::size_t ram_offset(std::uint8_t address) const;
  void write_register(std::uint8_t address, std::uint8_t byte);
  void latch_time();
  void load_time();
  void time_alarm();
  void ring();

  Bus* bus_;
  Timer alarm_, starting_;
  std::function<void()> on_line_;
  std::array<std::uint8_t, 0x40> registers_{};
  Nanos time_when_set_{};
  Nanos set_at_{};
  std::int64_t drift_ppb_ = 0;
  std::uint8_t pointer_ = 0, first_ = 0;
  std::vector<std::uint8_t> stored_;  ///< In this transfer.
  bool pointer_expected_ = false, writing_ = false;
  bool crystal_running_ = true;
};

}  // namespace magpie::chip
