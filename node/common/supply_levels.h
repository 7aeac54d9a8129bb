// The voltages at which the hardware itself turns a device on and off.
#pragma once

#include <algorithm>
#include <cmath>

#include "node/hardware.h"

namespace magpie::node {

struct SupplyLevels {
  core::Millivolts boot;  ///< It boots at or above this.
  core::Millivolts off;   ///< It browns out below this.
};

/// Rounded inwards to whole millivolts.
inline SupplyLevels supply_levels(const Hardware& hardware) {
  constexpr double kSlack = 1e-6;
  const auto millivolts = [](double value) {
    return core::Millivolts{static_cast<std::uint16_t>(std::clamp<double>(value, 0, UINT16_MAX))};
  };
  const core::Millivolts boot = millivolts(std::floor(hardware.v_boot.value * 1000 + kSlack));
  return {boot, std::min(boot, millivolts(std::ceil(hardware.v_off.value * 1000 - kSlack)))};
}

}  // namespace magpie::node
