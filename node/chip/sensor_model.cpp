#include "chip/sensor_model.h"

#include <utility>

namespace magpie::chip {

void SensorModel::set(std::uint8_t first, std::span<const std::uint8_t> bytes) {
  for (const std::uint8_t byte : bytes) registers_[first++] = byte;
}

void SensorModel::write(std::uint8_t byte) {
  if (std::exchange(pointer_expected_, false)) {
    pointer_ = byte;
  } else {
    registers_[pointer_++] = byte;
  }
}

std::uint8_t SensorModel::exchange(std::uint8_t byte) {
  if (pointer_expected_) {
    reading_ = byte >= 0x80;
    byte %= 0x80;
  } else if (reading_) {
    return read();
  }
  write(byte);
  return 0;
}

}  // namespace magpie::chip
