// Which exception the processor takes next, by Armv6-M's rules.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace magpie::chip {

/// Each set has a bit for each exception number. Interrupt line n is exception 16 + n.
struct Nvic {
  static constexpr unsigned kNmi = 2, kHardFault = 3, kSvCall = 11, kPendSv = 14, kSysTick = 15,
                            kFirstLine = 16;
  /// Less urgent than any exception.
  static constexpr int kThreadPriority = 4;

  static constexpr std::uint64_t bit(unsigned exception) { return std::uint64_t{1} << exception; }

  /// The lines are levels: one that is still high pends again as soon as its handler has returned.
  void sense(std::uint32_t lines) { pending |= (std::uint64_t{lines} << kFirstLine) & ~active; }

  [[nodiscard]] bool enables(unsigned line) const { return (enabled & bit(kFirstLine + line)) != 0; }

  /// The most urgent of a set, or zero.
  [[nodiscard]] unsigned most_urgent(std::uint64_t set) const {
    unsigned best = 0;
    for (; set != 0; set &= set - 1) {
      const auto exception = static_cast<unsigned>(std::countr_zero(set));
      if (priorities[exception] < priorities[best]) best = exception;
    }
    return best;
  }
  [[nodiscard]] int running_priority() const { return priorities[most_urgent(active)]; }

  /// The exception that may interrupt what is running, or zero.
  [[nodiscard]] unsigned due(bool masked) const {
    const unsigned next = most_urgent(pending & enabled);
    return priorities[next] < running_priority() && (!masked || priorities[next] < 0) ? next : 0;
  }

  std::uint64_t enabled = bit(kFirstLine) - 1, pending = 0, active = 0;
  std::array<std::int16_t, 48> priorities{kThreadPriority, 0, -2, -1};
  std::uint32_t vector_table = 0;
};

}  // namespace magpie::chip
