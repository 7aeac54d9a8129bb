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

[[gnu::noinline]] void BitWriter::put_words(const std::uint32_t* words, unsigned bits) {
  const std::uint32_t* const end = words + (bits + 31) / 32;
  if (position_ / 8 + (end - words) * sizeof(*words) >= bytes_.size()) {
    for (; bits > 32; bits -= 32) put(*words++, 32);
    return put(*words, bits);
  }
  const unsigned rest = 8 - position_ % 8;
  std::uint8_t* at = bytes_.data() + position_ / 8;
  position_ += bits;
  do {
    const std::uint32_t word = *words;
    at[0] |= static_cast<std::uint8_t>(word << 8U >> rest);
    const std::uint32_t upper = word >> rest;
    at[1] = static_cast<std::uint8_t>(upper);
    at[2] = static_cast<std::uint8_t>(upper >> 8U);
    at[3] = static_cast<std::uint8_t>(upper >> 16U);
    at[4] = static_cast<std::uint8_t>(upper >> 24U);
    at += 4;
  } while (++words != end);
}

void BitWriter::bytes(std::span<const std::byte> run) {
  const std::size_t index = position_ / 8;
  if (position_ % 8 == 0 && index + run.size() <= bytes_.size()) {
    std::memcpy(bytes_.data() + index, run.data(), run.size());
    position_ += static_cast<unsigned>(run.size() * 8);
    return;
  }
  for (; run.size() >= 4; run = run.subspan(4)) {
    const std::uint32_t word = word_at(reinterpret_cast<const std::uint8_t*>(run.data()));
    put_words(&word, 32);
  }
  for (const std::byte byte : run) (*this)(byte, 8);
}

std::uint32_t BitReader::take(unsigned bits) {
  const unsigned shift = position_ % 8;
  std::size_t index = position_ / 8;
  position_ += bits;
  if (index + 4 <= bytes_.size() && shift + bits <= 32)
    return low_bits(word_at(&bytes_[index]) >> shift, bits);
  if (index >= bytes_.size()) return 0;
  std::uint32_t value = std::uint32_t{bytes_[index++]} >> shift;
  for (unsigned have = 8 - shift; have < bits && index < bytes_.size(); have += 8) {
    value |= std::uint32_t{bytes_[index++]} << have;
  }
  return low_bits(value, bits);
}

}  // namespace magpie::core
