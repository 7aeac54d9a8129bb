#include "core/bits.h"

#include <cstring>

namespace magpie::core {

// Inlined into each `fixed` layout, they would only take up room.
[[gnu::noinline]] void BitWriter::put(std::uint32_t value, unsigned bits) {
  value = low_bits(value, bits);
  const unsigned shift = position_ % 8;
  std::size_t index = position_ / 8;
  position_ += bits;
  if (index >= bytes_.size()) return;
  bytes_[index++] |= static_cast<std::uint8_t>(value << shift);
  for (value >>= 8 - shift; value != 0 && index < bytes_.size(); value >>= 8U) {
    bytes_[index++] = static_cast<std::uint8_t>(value);
  }
}

[[gnu::noinline]] void BitWriter::put_word(std::uint32_t word) {
  const unsigned position = position_;
  if (position / 8 + 4 >= bytes_.size()) return put(word, 32);
  position_ = position + 32;
  std::uint8_t* const at = bytes_.data() + position / 8;
  at[0] |= static_cast<std::uint8_t>(word << position % 8);
  word >>= 8 - position % 8;
  at[1] = static_cast<std::uint8_t>(word);
  at[2] = static_cast<std::uint8_t>(word >> 8U);
  at[3] = static_cast<std::uint8_t>(word >> 16U);
  at[4] = static_cast<std::uint8_t>(word >> 24U);
}

void BitWriter::bytes(std::span<const std::byte> run) {
  const std::size_t index = position_ / 8;
  if (position_ % 8 == 0 && index + run.size() <= bytes_.size()) {
    std::memcpy(bytes_.data() + index, run.data(), run.size());
    position_ += static_cast<unsigned>(run.size() * 8);
    return;
  }
  for (; run.size() >= 4; run = run.subspan(4))
    put_word(word_at(reinterpret_cast<const std::uint8_t*>(run.data())));
  for (const std::byte byte : run) (*this)(byte, 8);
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
  return low_bits(value, bits);
}

}  // namespace magpie::core
