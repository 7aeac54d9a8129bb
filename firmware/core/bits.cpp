#include "core/bits.h"

namespace magpie::core {

void BitWriter::put(std::uint32_t value, unsigned bits) {
  if (bits < 32) value &= (1U << bits) - 1;
  const unsigned shift = position_ % 8;
  std::size_t index = position_ / 8;
  position_ += bits;
  if (index >= bytes_.size()) return;
  bytes_[index++] |= static_cast<std::uint8_t>(value << shift);
  for (value >>= 8 - shift; value != 0 && index < bytes_.size(); value >>= 8U) {
    bytes_[index++] = static_cast<std::uint8_t>(value);
  }
}

std::uint32_t BitReader::take(unsigned bits) {
  const unsigned shift = position_ % 8;
  std::size_t index = position_ / 8;
  position_ += bits;
  if (index >= bytes_.size()) return 0;
  std::uint32_t value = std::uint32_t{bytes_[index++]} >> shift;
  for (unsigned have = 8 - shift; have < bits && index < bytes_.size(); have += 8) {
    value |= std::uint32_t{bytes_[index++]} << have;
  }
  return bits < 32 ? value & ((1U << bits) - 1) : value;
}

}  // namespace magpie::core
