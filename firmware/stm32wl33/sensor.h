// The application's part of a reporter.
#pragma once

#include <cstdint>

namespace magpie::stm32wl33 {

/// Takes one reading. Replace sensor.cpp to use another sensor, and state its time as the manifest's
/// `hardware.sensor_time`.
std::uint16_t read_sensor();

}  // namespace magpie::stm32wl33
