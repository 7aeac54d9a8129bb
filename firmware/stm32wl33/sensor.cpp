#include "stm32wl33/sensor.h"

#include "stm32wl33/adc.h"

namespace magpie::stm32wl33 {

std::uint16_t read_sensor() { return adc::sensor_pin().value; }

}  // namespace magpie::stm32wl33
