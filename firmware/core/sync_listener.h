// Time upkeep at the receiving end: short wake-up windows around the root's time beacons.
#pragma once

#include <cstdint>

#include "core/messages.h"
#include "core/network_clock.h"
#include "core/turn.h"

namespace magpie::core {

/// When the Sync with this index starts.
constexpr NetworkTime sync_start(const Timing& timing, std::int64_t index) {
  return {timing.sync_period * index + timing.control_phase};
}

/// The index of the first Sync that starts at or after `time`.
constexpr std::int64_t sync_index_from(const Timing& timing, NetworkTime time) {
  return time <= sync_start(timing, 0) ? 0 : ceil_div(time - sync_start(timing, 0), timing.sync_period);
}

constexpr TimeShare time_in(const Sync& sync, const Timing& timing) {
  return {.known = true, .time = sync_start(timing, sync.index), .plan = sync.plan};
}

class SyncListener {
 public:
  /// An offset this old is worth refreshing: early enough for three misses and then a handshake.
  static constexpr Duration refresh_age(const Timing& timing) {
    return timing.age_limit * (timing.long_rounds ? 3 : 2) / 5;
  }

  /// Tunes the receiver while a window is open. `every_sync` is for a device that relays time or awaits a
  /// schedule's start.
  void run(Turn& turn, const NetworkClock& clock, bool every_sync);
  void heard() { misses_ = 0; }
  /// Consecutive windows that stayed empty.
  [[nodiscard]] std::uint8_t misses() const { return misses_; }

  void stored_fields(auto& io) { io(misses_, 4); }

 private:
  static constexpr std::uint8_t kMostMisses = 15;  ///< Four bits of backup RAM.

  void plan(Turn& turn, const NetworkClock& clock, bool every_sync);

  LocalTime opens_ = kNever;
  LocalTime closes_ = kNever;
  std::uint8_t revision_ = 0;
  std::uint8_t misses_ = 0;
  bool every_sync_ = false;
};

}  // namespace magpie::core
