#include "cluster/pacer.h"

#include <algorithm>

namespace magpie::cluster {

void Pacer::restart(double speed, TrueTime time, WallClock::time_point wall) {
  speed_ = speed;
  start_ = time;
  wall_start_ = wall;
}

TrueTime Pacer::allowed(WallClock::time_point wall) const {
  if (speed_ == 0) return kEndOfTime;
  if (wall <= wall_start_) return start_;
  return saturating_add(start_, static_cast<__int128>(to_seconds(wall - wall_start_) * 1e9 * speed_));
}

Nanos Pacer::wait_for(TrueTime time, WallClock::time_point wall) const {
  if (speed_ == 0) return {};
  const double due_ns = std::min(to_seconds(time - start_) * 1e9 / speed_, 1e18);
  return Nanos{static_cast<std::int64_t>(due_ns)} - (wall - wall_start_);
}

Nanos Pacer::observe(TrueTime time, WallClock::time_point wall) {
  if (speed_ == 0 || wall <= wall_start_) return {};
  const Nanos lag = std::max(Nanos{}, -wait_for(time, wall));
  pacing_ = {.asked = speed_,
             .held = to_seconds(time - start_) / to_seconds(wall - wall_start_),
             .greatest_lag = std::max(lag, pacing_ ? pacing_->greatest_lag : Nanos{})};
  return lag;
}

}  // namespace magpie::cluster
