// How a device that has no connection decides when to use its main radio.
#pragma once

#include <cstdint>
#include <optional>

#include "core/turn.h"

namespace magpie::baselines {

/// One use of the main radio: perhaps a beacon, then a window. A beacon heard in it is acknowledged.
struct Appointment {
  core::LocalTime start;
  bool speaks = true;
  core::Duration window;
};

/// One device's half of a meeting at `time`, which both know to within `error`.
Appointment meeting(const core::Config& config, core::LocalTime time, core::Duration error, bool speaks);

struct Readiness {
  bool charged = false;  ///< The store has made up for the last appointment.
  bool funded = false;   ///< It can pay for a meeting.
  core::Duration charge_time;
};

class Search {
 public:
  /// On each event while the device has no connection and no appointment.
  virtual std::optional<Appointment> next(core::Turn& turn, const Readiness& readiness) = 0;
  /// On every event, for what the search keeps running.
  virtual void sustain(core::Turn& /*turn*/) {}

 protected:
  ~Search() = default;
};

}  // namespace magpie::baselines
