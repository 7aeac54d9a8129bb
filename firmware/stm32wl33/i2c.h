// I2C1 as a 400 kHz controller, for parts with a one-byte register address. A transfer that fails is fatal.
#pragma once

#include <cstdint>
#include <span>

namespace magpie::stm32wl33::i2c {

void enable();
/// Whether a part acknowledges this address.
[[nodiscard]] bool answers(std::uint8_t device);
/// At most 254 bytes each.
void write_registers(std::uint8_t device, std::uint8_t first, std::span<const std::uint8_t> bytes);
void read_registers(std::uint8_t device, std::uint8_t first, std::span<std::uint8_t> bytes);

}  // namespace magpie::stm32wl33::i2c
