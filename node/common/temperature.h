// A device's temperature over time, and what it does to the store and the crystal.
#pragma once

#include <cstdint>

#include "node/recorded.h"
#include "node/units.h"

namespace magpie::node {

/// At which parts have their stated values.
inline constexpr Celsius kRoomTemperature{25};

/// It has no steps if none is given, and then it has no effect at all.
struct Temperature : Recorded<Celsius> {
  [[nodiscard]] bool changes() const { return steps && steps->size() > 1; }
  [[nodiscard]] Spell at(TrueTime time) const;
  [[nodiscard]] Celsius coldest() const;
  [[nodiscard]] Celsius hottest() const;
};

/// On a store's leakage, which doubles with every 10 K.
double leakage_factor(Celsius temperature);

/// A tuning-fork crystal, which runs slow on either side of its turning point.
class Crystal {
 public:
  /// Draws the parabola from the limits in the data sheet of ACT's 3x8 series.
  Crystal(std::uint64_t seed, NodeId device);
  /// Besides its error at the turning point.
  [[nodiscard]] Drift drift_at(Celsius temperature) const;

 private:
  double ppb_per_square_kelvin_ = 0;
  Celsius turning_point_;
};

}  // namespace magpie::node
