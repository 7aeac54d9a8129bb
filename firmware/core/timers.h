// Several timers on the port's one alarm.
#pragma once

#include <array>
#include <cstddef>

#include "core/units.h"

namespace magpie::core {

/// Give `next()` as Commands::alarm after every event, and call `take()` in each alarm event.
template <std::size_t Count>
class Timers {
 public:
  constexpr Timers() { due_.fill(kNever); }

  /// kNever cancels it.
  constexpr void set(std::size_t timer, LocalTime at) { due_[timer] = at; }
  [[nodiscard]] constexpr LocalTime next() const { return due_[first()]; }

  /// The one that is due soonest, or of several the lowest.
  [[nodiscard]] constexpr std::size_t first() const {
    std::size_t first = 0;
    for (std::size_t timer = 1; timer < Count; ++timer) {
      if (due_[timer] < due_[first]) first = timer;
    }
    return first;
  }

  /// Cancels `first()`, and returns it.
  constexpr std::size_t take() {
    const std::size_t timer = first();
    due_[timer] = kNever;
    return timer;
  }

 private:
  std::array<LocalTime, Count> due_{};
};

}  // namespace magpie::core
