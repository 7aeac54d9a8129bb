// Short intervals, from SysTick. It stops in DEEPSTOP, so a Stopwatch must not be carried across one.
#pragma once

#include <cstdint>

#include "stm32wl33/registers.h"

namespace magpie::stm32wl33 {

inline constexpr std::uint32_t kCyclesPerMicrosecond = 64;

void start_systick();
void stop_systick();
/// Has SysTick pend its interrupt after this long, or 262 ms if that is sooner. Stopwatches lose 1 us by it.
void wrap_after(std::uint32_t duration_us);

/// Counts up to 67 s, provided that some Stopwatch is read every 262 ms. SysTick wakes a nap that often.
class Stopwatch {
 public:
  void restart();
  [[nodiscard]] std::uint32_t elapsed_us() const;
  /// Stops the processor until it shows this time.
  void nap_until(std::uint32_t time_us) const;

  static Stopwatch started() {
    Stopwatch stopwatch;
    stopwatch.restart();
    return stopwatch;
  }

 private:
  std::uint32_t start_cycles_ = 0;
};

void delay_us(std::uint32_t duration_us);

/// Spins until any bit of `mask` is set, or the limit passes. Every poll of hardware goes through here.
[[nodiscard]] bool wait_for(Register reg, std::uint32_t mask, std::uint32_t limit_us);
[[nodiscard, gnu::always_inline]] inline bool wait_for(Field flag, std::uint32_t limit_us) {
  return wait_for(Register{flag.address}, flag.mask(), limit_us);
}
/// The same, until a flag has this value.
[[nodiscard]] bool wait_for(Field flag, bool value, std::uint32_t limit_us);

}  // namespace magpie::stm32wl33
