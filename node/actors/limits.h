// The one rule for time: a device runs as far as nothing can reach it.
#pragma once

#include <algorithm>

#include "node/units.h"

namespace magpie::node {

/// What the medium promises about the inputs that it has not given yet.
struct Limits {
  TrueTime horizon;     ///< None comes before this. It is when a packet could first end.
  TrueTime wake_quiet;  ///< No wake-up frame or false wake ends before this.
  TrueTime lead;        ///< No fault or metering comes before this, and no device is to run past it.
};

/// The ways in which a frame can reach a device.
struct Receivers {
  TrueTime main_from = kEndOfTime;  ///< The start of the main receiver's window, if one is open or coming.
  /// The wake-up receiver has listened only between these. A frame that it heard then may still be on its way
  /// through the receiver, so the stretch counts until the medium has got past it.
  TrueTime wake_from = kEndOfTime, wake_until = TrueTime::min();
  Nanos wake_delay{};  ///< From a wake-up frame's end to its earliest effect.
};

/// The device may run every event that comes before this.
constexpr TrueTime run_limit(const Limits& limits, const Receivers& receivers) {
  TrueTime limit = std::min(limits.lead, receivers.main_from);
  if (receivers.wake_until >= limits.wake_quiet)
    limit = std::min(limit, std::max(limits.wake_quiet, receivers.wake_from) + receivers.wake_delay);
  return std::max(limit, limits.horizon);
}

}  // namespace magpie::node
