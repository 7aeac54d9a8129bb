// Time upkeep at the root: the time beacon, which also starts a schedule and changes its cycle.
#pragma once

#include <cstdint>

#include "core/network_clock.h"
#include "core/turn.h"

namespace magpie::core {

class SyncSender {
 public:
  /// What the root would like the network to run.
  struct Wish {
    std::uint8_t tag = 0;  ///< Zero while the latest slot map is unconfirmed.
    Coarse sync_ticks;     ///< The longest charging-time quantile that it knows of.
    bool everyone_heard = false;
  };

  /// Starts network time afresh, just before a beacon.
  static void begin_timeline(const Turn& turn, NetworkClock& clock);

  /// Sends the beacon when it is due. Returns true if that changed the plan or the timeline.
  bool run(Turn& turn, NetworkClock& clock, const Wish& wish);
  /// Whether an exchange now would leave too little charge for the beacon.
  [[nodiscard]] bool saving_up(const Turn& turn, const NetworkClock& clock, Coarse own_quantile) const;

  /// Whether the store could not pay for the last beacon.
  [[nodiscard]] bool missed_beacon() const { return missed_; }

 private:
  void plan(const Turn& turn, const NetworkClock& clock, LocalTime from);
  [[nodiscard]] CyclePlan revise(const Turn& turn, const CyclePlan& plan, const Wish& wish) const;

  LocalTime start_ = kNever;
  std::int64_t index_ = 0;
  std::uint8_t revision_ = 0;
  bool missed_ = false;
};

}  // namespace magpie::core
