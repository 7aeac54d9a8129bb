// CRC-16/ARC, which the wake-up receiver checks. The provisioning record and the sink's log use it too.
#pragma once

#include <cstdint>
#include <span>

namespace magpie::stm32wl33 {

constexpr std::uint16_t crc16_step(std::uint16_t crc, std::uint8_t byte) {
  std::uint32_t value = crc ^ byte;
  for (int bit = 0; bit < 8; ++bit) value = (value >> 1U) ^ ((value & 1U) != 0 ? 0xA001U : 0U);
  return static_cast<std::uint16_t>(value);
}

constexpr std::uint16_t crc16(std::span<const std::uint8_t> bytes) {
  std::uint16_t crc = 0;
  for (const std::uint8_t byte : bytes) crc = crc16_step(crc, byte);
  return crc;
}

}  // namespace magpie::stm32wl33
