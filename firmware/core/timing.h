// Every interval that the protocol derives from its Config.
#pragma once

#include <cstdint>

#include "core/config.h"
#include "core/units.h"

namespace magpie::core {

/// Eq. (3) for a window centred on the packet, which tolerates half the guard each way.
constexpr Duration stale_age(Duration guard, std::uint16_t drift_ppm) {
  return guard / 2 * 1000000 / (2 * std::int64_t{drift_ppm == 0 ? std::uint16_t{1} : drift_ppm});
}

struct Timing {
  explicit Timing(const Config& config);

  /// Whether a tick holds the data window, a notification and a control frame apart.
  [[nodiscard]] bool fits_tick() const { return control_span >= Duration{}; }
  /// Whether the guard leaves room for drift once timestamp noise has had its share.
  [[nodiscard]] bool fits_guard() const { return age_limit >= sync_period * 2; }

  /// How long a drift rate must be watched before an offset may age at half the pace.
  [[nodiscard]] Duration learning_time() const { return age_limit * 7 / 8; }

  // Offsets within a tick of network time.
  Duration data_phase;     ///< A data packet starts here.
  Duration data_window;    ///< The sink listens from the tick's start for this long.
  Duration control_phase;  ///< Control frames start here, plus a dither below `control_span`.
  Duration control_span;

  Duration notify_lead;     ///< From a notification's start to its packet's.
  Duration wake_latency;    ///< From a wake-up frame's start to its event.
  Duration wake_turn;       ///< Whole ticks from a wake-up frame's start to the frame that follows it.
  Duration exchange_guard;  ///< Each side of a packet that follows a fresh handshake.
  Duration opportunity;     ///< One contention opportunity of Eq. (7), in whole ticks.

  Duration hop_age;      ///< The age whose drift equals one timestamp's noise.
  Duration age_limit;    ///< No offset older than this is used.
  Duration sync_period;  ///< Between the root's time beacons, in whole ticks.
  Duration era;          ///< The cycle changes only between eras.
  Duration heartbeat;    ///< An edge that has been quiet this long is checked.
  std::int64_t syncs_per_era = 0;
  /// Rounds are so long that time upkeep, which goes by the clock, would rival the slots in cost.
  bool long_rounds = false;
};

}  // namespace magpie::core
