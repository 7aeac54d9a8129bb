// The board's wiring: PA0 the clock's nIRQ, PA1 UART TX, PB1 the sensor, PB6 SCL, PB7 SDA. Further values
// come from PB3, PB5 and PB2.
#pragma once

#include <cstddef>
#include <cstdint>

namespace magpie::stm32wl33::pins {

/// PA0, as a bit of the power controller's port A registers.
inline constexpr std::uint32_t kAlarmPin = 1U << 0U;
/// PA11, which a sensor holds low while it wants to be read at once.
inline constexpr std::uint32_t kSensorAlarmPin = 1U << 11U;

/// The pulls that hold through DEEPSTOP. Once after reset.
void set_pulls();
/// The pins' functions, which DEEPSTOP forgets.
void connect();
/// Makes one of those three an analog input without a pull-up. Until then it is left alone, and may be open.
void connect_further_sensor(std::size_t index);
/// Frees the I2C bus from a clock chip that a reset left in the middle of a byte. Before `connect`.
void recover_bus();
/// Hands PA1 to the UART, or back to its pull-up.
void connect_uart(bool connected);
[[nodiscard]] bool alarm_asserted();
[[nodiscard]] bool sensor_alarm_asserted();
/// Whether PA11 ends the next sleep.
void wake_on_sensor_alarm(bool wanted);

}  // namespace magpie::stm32wl33::pins
