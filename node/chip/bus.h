// What the peripheral models share: their registers, and time.
//
// The bus holds only the registers in the port's table, and lets an image change only the fields named there.
// So the check of that table against the SVD covers every access that an image makes.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "chip/register_table.h"

namespace magpie::chip {

using namespace stm32wl33;  // The models speak of registers as the port does.
using Nanos = std::chrono::nanoseconds;
inline constexpr Nanos kForever = Nanos::max() / 2;

/// Throws a Violation.
void require(bool condition, std::string_view what_is_needed);

class Bus;

/// Calls back once, unless it is started anew or cancelled first.
class Timer {
 public:
  explicit Timer(Bus& bus);
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  void start(Nanos delay, std::function<void()> action);
  void cancel() { due_ = kForever; }
  [[nodiscard]] bool running() const { return due_ != kForever; }

 private:
  friend Bus;
  Bus& bus_;
  Nanos due_ = kForever;
  std::function<void()> action_;
};

class Bus {
 public:
  Bus();

  // The models' side.

  [[nodiscard]] std::uint32_t get(Register reg) const { return slots_.at(reg.address).value; }
  [[nodiscard]] std::uint32_t get(Field field) const { return field.of(get(Register{field.address})); }
  [[nodiscard]] bool is_set(Field field) const { return get(field) != 0; }
  void put(Field field, std::uint32_t value);

  /// Called after the image's value is stored.
  void on_write(Register reg, std::function<void()> action) {
    slots_.at(reg.address).written = std::move(action);
  }
  /// Called before the image gets the value.
  void on_read(Register reg, std::function<void()> action) {
    slots_.at(reg.address).reading = std::move(action);
  }
  void ones_clear(Register reg) { slots_.at(reg.address).ones_clear = true; }
  /// Makes it a Violation to touch the block while its clock is off.
  void gate(std::string_view block, Field clock);
  /// Called when the block's registers return to their reset values.
  void on_reset(std::string_view block, std::function<void()> action);
  void reset(const std::function<bool(const NamedRegister&)>& which);
  void reset(std::string_view block);

  /// Breaks the hardware: from now on, this flag never rises.
  void stall(Field flag);

  // The processor's side.

  std::uint32_t read(std::uint32_t address);
  void write(std::uint32_t address, std::uint32_t value);

  [[nodiscard]] Nanos now() const { return now_; }
  [[nodiscard]] Nanos next_timer() const;
  /// Returns whether any timer fired.
  bool advance_to(Nanos time);

 private:
  friend Timer;
  struct Slot {
    const NamedRegister* description = nullptr;
    std::uint32_t value = 0;
    std::uint32_t named_bits = 0;
    std::uint32_t stalled_bits = 0;
    bool ones_clear = false;
    const Slot* clock_slot = nullptr;
    std::uint32_t clock_bit = 0;
    std::function<void()> written, reading;
  };

  Slot& reach(std::uint32_t address);

  std::unordered_map<std::uint32_t, Slot> slots_;
  std::vector<std::pair<std::string_view, std::function<void()>>> reset_actions_;
  std::vector<Timer*> timers_;
  Nanos now_{};
};

}  // namespace magpie::chip
