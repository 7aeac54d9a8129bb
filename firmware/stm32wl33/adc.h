// Measurements. The ADC is powered only while it makes one.
#pragma once

#include <cstddef>

#include "core/units.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::adc {

/// The chip's supply, which is the store. Unlike the comparator, the ADC has a reference of its own.
class SupplyMeasurement {
 public:
  /// Powers the ADC, which settles while the caller does other things.
  SupplyMeasurement();
  [[nodiscard]] core::Millivolts finish() const;

 private:
  Stopwatch since_power_;
};

[[nodiscard]] inline core::Millivolts supply() { return SupplyMeasurement{}.finish(); }
/// PB1, PB3, PB5 and PB2, by their place in that list.
[[nodiscard]] core::Millivolts sensor_pin(std::size_t index);

}  // namespace magpie::stm32wl33::adc
