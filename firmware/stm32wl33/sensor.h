// The application's part of a reporter.
#pragma once

#include <cstdint>

#include "core/port.h"

namespace magpie::stm32wl33 {

/// Takes one reading. Replace sensor.cpp to use another sensor, and state its time as the manifest's
/// `hardware.sensor_time`.
std::uint16_t read_sensor();
/// The reading's other values, if it has any. They are read just before its first.
core::FurtherValues read_further_values(std::size_t count);

}  // namespace magpie::stm32wl33
