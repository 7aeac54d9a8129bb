// Follows the ticks of some slots through changes of offset and cycle.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/network_clock.h"

namespace magpie::core {

class SlotCursor {
 public:
  /// When the radio should next start, for an action `offset` from the start of one of `slots`.
  /// A new stride applies from the next tick served.
  LocalTime next(Turn& turn, const NetworkClock& clock, SlotRange slots, Duration offset,
                 std::int32_t stride = 1) {
    if (!planned_ || revision_ != clock.revision() || slots_ != slots) {
      turn.do_long_job();
      std::int64_t from = clock.tick_from(turn.radio_start() - offset);
      // A small correction of the clock must not repeat the tick just served.
      if (from == served_) ++from;
      tick_ = clock.next_tick(from, slots, stride);
      tick_start_ = clock.tick_start(tick_);
      revision_ = clock.revision();
      slots_ = slots;
      planned_ = true;
    }
    return tick_start_ + offset;
  }
  [[nodiscard]] std::int64_t tick() const { return tick_; }
  [[nodiscard]] LocalTime tick_start() const { return tick_start_; }
  void advance() {
    served_ = tick_;
    planned_ = false;
  }
  void suspend() { planned_ = false; }

 private:
  std::int64_t tick_ = 0;
  LocalTime tick_start_;
  std::int64_t served_ = -1;
  SlotRange slots_;
  std::uint8_t revision_ = 0;
  bool planned_ = false;
};

}  // namespace magpie::core
