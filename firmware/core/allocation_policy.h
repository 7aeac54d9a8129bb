// When a root hands out a new slot map, and when it starts one.
#pragma once

#include <cstdint>

#include "core/family.h"
#include "core/network_clock.h"
#include "core/turn.h"

namespace magpie::core {

class AllocationPolicy {
 public:
  enum class Step : std::uint8_t { none, allocate, start };
  struct Facts {
    NodeId time_issuer;  ///< Whose network time the root holds.
    Coarse sync_ticks;   ///< T_cyc, as far as it knows.
    bool everyone_heard = false;
  };

  /// Only at a root.
  Step next(Turn& turn, const Family& family, const NetworkClock& clock, const Facts& facts);
  /// The device gained or lost an edge.
  void on_tree_change(const Turn& turn) { roster_changed_at_ = turn.now(); }
  void allocated(const Turn& turn) { allocated_at_ = turn.now(); }

 private:
  /// The paper waits for all N. `membership` makes do with a roster that has stopped changing.
  bool roster_final(Turn& turn, const Family& family, Duration settle) const;
  [[nodiscard]] Duration settle_time(const Turn& turn, const NetworkClock& clock, const Facts& facts) const;
  /// From handing out a map that leaves some out to starting it: its members look for them meanwhile.
  static Duration search_time(const Turn& turn, const NetworkClock& clock, const Facts& facts);
  bool regime_changed(Turn& turn, const NetworkClock& clock, const Facts& facts) const;

  LocalTime roster_changed_at_;
  LocalTime allocated_at_;
  std::uint32_t fingerprint_ = 0;
};

}  // namespace magpie::core
