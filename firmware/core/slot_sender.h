// The acknowledgment-free scheduled exchange of Section III-D3, at the sending end.
#pragma once

#include "core/network_clock.h"
#include "core/slot_cursor.h"
#include "core/topology.h"
#include "core/turn.h"

namespace magpie::core {

class SlotSender {
 public:
  /// Takes a reading and notifies ahead of each round's slot, then sends in it. `assignment` is the one
  /// that runs, if any. With `hold_back` the slot is given up, to save energy for something else.
  void run(Turn& turn, const NetworkClock& clock, const Assignment* assignment, bool hold_back);

 private:
  void prepare(Turn& turn, const NetworkClock& clock, const Assignment& assignment, bool may_notify);
  void send(Turn& turn, const Assignment& assignment);

  SlotCursor notification_;
  SlotCursor packet_;
  LocalTime reading_usable_until_;
};

}  // namespace magpie::core
