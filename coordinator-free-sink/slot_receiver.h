// Opens the main radio for each slot of each round, as far as the store allows.
#pragma once

#include "core/network_clock.h"
#include "core/slot_cursor.h"
#include "core/turn.h"

namespace magpie::sink {

class SlotReceiver {
 public:
  /// Returns false if it left a slot unheard for lack of energy. With `hold_back` it hears none.
  bool run(core::Turn& turn, const core::NetworkClock& clock, bool hold_back);
  [[nodiscard]] bool receiving() const { return receiving_; }

 private:
  [[nodiscard]] core::Millivolts gate(const core::Config& config) const;

  core::SlotCursor cursor_;
  bool receiving_ = false;
};

}  // namespace magpie::sink
