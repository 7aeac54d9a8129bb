#include "node/temperature.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "node/portable_exp.h"
#include "node/random.h"

namespace magpie::node {

Temperature::Spell Temperature::at(TrueTime time) const {
  if (!changes()) return {steps ? steps->front().value : kRoomTemperature, kEndOfTime};
  return spell_at(time);
}

Celsius Temperature::coldest() const {
  return steps ? std::ranges::min(*steps, {}, &Step::value).value : kRoomTemperature;
}

Celsius Temperature::hottest() const {
  return steps ? std::ranges::max(*steps, {}, &Step::value).value : kRoomTemperature;
}

double leakage_factor(Celsius temperature) {
  if (temperature == kRoomTemperature) return 1;
  return portable_exp((temperature.value - kRoomTemperature.value) / 10 * std::numbers::ln2);
}

Crystal::Crystal(std::uint64_t seed, NodeId device) {
  Random random(seed, device.value, "crystal");
  ppb_per_square_kelvin_ = -35 + 8.6 * (2 * random.uniform() - 1);
  turning_point_ = {kRoomTemperature.value + 5 * (2 * random.uniform() - 1)};
}

Drift Crystal::drift_at(Celsius temperature) const {
  const double away = temperature.value - turning_point_.value;
  return {std::llround(ppb_per_square_kelvin_ * away * away)};
}

}  // namespace magpie::node
