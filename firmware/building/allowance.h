// Rations searching by the voltage alone, for a store of any size.
#pragma once

#include <algorithm>

#include "building/plan.h"
#include "core/turn.h"

namespace magpie::building {

/// A search may follow another once the store has made good its cost and saved as much again, or is full.
/// Without such a harvest there is one for each `patience`, which a large store can pay for all night.
class Allowance {
 public:
  /// Until it is so, asks to be woken for it.
  bool permits(core::Turn& turn) const {
    if (!turn.charged_to(turn.config.spending.spare)) return false;
    return turn.has(level_) || turn.reached(due_) || turn.charged_to(level_);
  }

  // The two halves of that, for a device that cannot afford to watch its voltage.
  [[nodiscard]] bool made_good(const core::Turn& turn) const { return turn.has(level_); }
  [[nodiscard]] bool overdue(const core::Turn& turn) const { return turn.now() >= due_; }
  /// A store that has fallen for other reasons need not climb all the way back.
  void follow_down(const core::Turn& turn) {
    const int next = turn.event.voltage.value + 2 * turn.config.spending.step.value;
    level_ = {static_cast<std::uint16_t>(std::min<int>(next, level_.value))};
  }

  void spend(const core::Turn& turn, Duration patience) {
    const int next = turn.event.voltage.value + turn.config.spending.step.value;
    level_ = {static_cast<std::uint16_t>(std::min<int>(next, turn.config.full.value))};
    due_ = turn.now() + patience;
  }

 private:
  Millivolts level_;
  LocalTime due_;
};

}  // namespace magpie::building
