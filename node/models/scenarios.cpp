#include "models/scenarios.h"

#include <algorithm>
#include <array>

namespace magpie::node {
namespace {

/// A charging time is the device's scale times a draw of this shape.
struct ScenarioShape {
  double scale_ms;
  double device_spread;  ///< Each device's scale is uniform within this share of `scale_ms`.
  double deviation;      ///< Of the normal part, relative to its mean.
  double erratic_share;  ///< Of the mean that is exponential rather than normal.
  double slow_chance;    ///< That a draw comes from the mixture's slow mode...
  double slow_factor;    ///< ...which is this many times longer.
};

// Only the scale is fitted, to the MagPie column of Table VIII (`magpie study sustained`). The spread is
// that of the mean powers in the Bonito recordings, and the shapes are the paper's three families.
constexpr std::array<ScenarioShape, 5> kScenarioShapes{{
    {660, 0.38, 0.15, 0.0, 0.00, 1},   // office
    {142, 0.51, 0.15, 0.0, 0.00, 1},   // stairs
    {320, 0.29, 0.15, 0.0, 0.25, 2},   // washer
    {1590, 0.27, 0.15, 0.5, 0.00, 1},  // jogging
    {4100, 0.38, 0.15, 0.5, 0.00, 1},  // cars
}};
constexpr double kShortestDraw = 0.1;

const ScenarioShape& shape_of(Scenario scenario) {
  return kScenarioShapes.at(static_cast<std::size_t>(scenario));
}

}  // namespace

ChargingTimes::ChargingTimes(Scenario scenario, std::uint64_t seed, NodeId device)
    : scenario_(scenario),
      random_(seed, device.value, "charging times"),
      scale_ns_(shape_of(scenario).scale_ms * 1e6 *
                (1 + shape_of(scenario).device_spread * (2 * random_.uniform() - 1))) {}

Nanos ChargingTimes::next() {
  const ScenarioShape& shape = shape_of(scenario_);
  double draw = (1 - shape.erratic_share) * (1 + shape.deviation * random_.normal());
  if (shape.erratic_share > 0) draw += shape.erratic_share * random_.exponential();
  if (random_.chance(shape.slow_chance)) draw *= shape.slow_factor;
  return std::max(shortest(), Nanos{static_cast<std::int64_t>(scale_ns_ * draw)});
}

Nanos ChargingTimes::shortest() const { return Nanos{static_cast<std::int64_t>(scale_ns_ * kShortestDraw)}; }

}  // namespace magpie::node
