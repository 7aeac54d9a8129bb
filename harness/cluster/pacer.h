// Ties virtual time to the wall clock.
#pragma once

#include "cluster/access.h"
#include "node/units.h"
#include "outcome/result.h"

namespace magpie::cluster {

/// The schedule is fixed from its start, so a run that falls behind catches up, and errors do not add up.
class Pacer {
 public:
  /// Starts a new schedule, which forgives any lag. A speed of zero sets no limit.
  void restart(double speed, TrueTime time, WallClock::time_point wall);

  [[nodiscard]] double speed() const { return speed_; }
  /// How far the run may have got.
  [[nodiscard]] TrueTime allowed(WallClock::time_point wall) const;
  /// How long until `time` is allowed; negative once it is.
  [[nodiscard]] Nanos wait_for(TrueTime time, WallClock::time_point wall) const;

  /// Notes how far the run has got, and returns its lag.
  Nanos observe(TrueTime time, WallClock::time_point wall);
  /// Speeds are of the latest paced schedule. Nothing if there was none.
  [[nodiscard]] const std::optional<run::Pacing>& pacing() const { return pacing_; }

 private:
  double speed_ = 0;
  TrueTime start_;
  WallClock::time_point wall_start_;
  std::optional<run::Pacing> pacing_;
};

}  // namespace magpie::cluster
