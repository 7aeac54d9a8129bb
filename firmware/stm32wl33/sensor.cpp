#include "stm32wl33/sensor.h"

#include "stm32wl33/adc.h"
#include "stm32wl33/pins.h"

namespace magpie::stm32wl33 {

std::uint16_t read_sensor() { return adc::sensor_pin(0).value; }

core::FurtherValues read_further_values(std::size_t count) {
  core::FurtherValues further;
  for (; further.count < count; ++further.count) {
    pins::connect_further_sensor(further.count);
    further.values[further.count] = adc::sensor_pin(further.count + 1U).value;
  }
  return further;
}

}  // namespace magpie::stm32wl33
