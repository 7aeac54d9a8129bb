// Single conversions. The ADC is powered only while it makes one.
#pragma once

#include "core/units.h"

namespace magpie::stm32wl33::adc {

/// The chip's supply, which is the store. Unlike the comparator, the ADC has a reference of its own.
[[nodiscard]] core::Millivolts supply();
/// PB1.
[[nodiscard]] core::Millivolts sensor_pin();

}  // namespace magpie::stm32wl33::adc
