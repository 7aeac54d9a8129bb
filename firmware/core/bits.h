// Packs fields into bytes, least significant bit first. A format is written once, as a function of
// either class, so that its encoder and decoder cannot disagree.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include "core/units.h"

namespace magpie::core {

inline constexpr unsigned kIdBits = 13;

/// From 1 to 32 of them.
[[gnu::always_inline]] constexpr std::uint32_t low_bits(std::uint32_t value, unsigned bits) {
  return value << (32 - bits) >> (32 - bits);
}

/// Least significant byte first, at any alignment.
[[gnu::always_inline]] constexpr std::uint32_t word_at(const std::uint8_t* bytes) {
  return std::uint32_t{bytes[0]} | std::uint32_t{bytes[1]} << 8U | std::uint32_t{bytes[2]} << 16U |
         std::uint32_t{bytes[3]} << 24U;
}

/// Turns each kind of field into runs of at most 32 bits for `Sink::put`.
template <typename Sink>
class FieldWriter {
 public:
  template <typename T>
  [[gnu::always_inline]] void operator()(const T& field, unsigned bits) {
    Sink& sink = static_cast<Sink&>(*this);
    sink.put(static_cast<std::uint32_t>(field), bits < 32 ? bits : 32);
    if constexpr (sizeof(T) > 4) {
      if (bits > 32)
        sink.put(static_cast<std::uint32_t>(static_cast<std::uint64_t>(field) >> 32U), bits - 32);
    }
  }
  [[gnu::always_inline]] void operator()(NodeId id) { (*this)(id.value, kIdBits); }
  [[gnu::always_inline]] void operator()(Epoch epoch) { (*this)(epoch.value, 16); }
};

class BitWriter : public FieldWriter<BitWriter> {
 public:
  /// Bits past the end of `bytes` are dropped.
  explicit BitWriter(std::span<std::uint8_t> bytes) : bytes_(bytes) {
    std::fill(bytes.begin(), bytes.end(), 0);
  }

  void put(std::uint32_t value, unsigned bits);
  void bytes(std::span<const std::byte> run);
  /// Writes what `layout(io)` would, but faster: the compiler works out how its fields fall into words.
  [[gnu::flatten]] void fixed(auto layout) {
    WordGatherer gatherer;
    layout(gatherer);
    if (gatherer.bits <= 32) return put(gatherer.words[0], gatherer.bits);
    put_words(gatherer.words.data(), gatherer.bits);
  }

  [[nodiscard]] std::size_t bytes_used() const { return (position_ + 7) / 8; }

 private:
  struct WordGatherer : FieldWriter<WordGatherer> {
    /// A layout may be 256 bits long. Clearing the words first would cost more than filling them.
    std::array<std::uint32_t, 8> words;
    unsigned bits = 0;

    [[gnu::always_inline]] void put(std::uint32_t value, unsigned length) {
      value = low_bits(value, length);
      const unsigned shift = bits % 32;
      words[bits / 32] = shift == 0 ? value : words[bits / 32] | value << shift;
      if (shift + length > 32) words[bits / 32 + 1] = value >> (32 - shift);
      bits += length;
    }
  };

  /// The last word must be zero past `bits`.
  void put_words(const std::uint32_t* words, unsigned bits);

  std::span<std::uint8_t> bytes_;
  unsigned position_ = 0;
};

class BitReader {
 public:
  /// Bits past the end of `bytes` read as zero.
  explicit BitReader(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}

  template <typename T>
  void operator()(T& field, unsigned bits) {
    if constexpr (sizeof(T) > 4) {
      const std::uint64_t low = take(bits < 32 ? bits : 32);
      field = static_cast<T>(bits > 32 ? low | std::uint64_t{take(bits - 32)} << 32U : low);
    } else {
      field = static_cast<T>(take(bits));
    }
  }
  void operator()(NodeId& id) { (*this)(id.value, kIdBits); }
  void operator()(Epoch& epoch) { (*this)(epoch.value, 16); }
  void bytes(std::span<std::byte> run) {
    for (std::byte& byte : run) (*this)(byte, 8);
  }
  void fixed(auto layout) { layout(*this); }

 private:
  std::uint32_t take(unsigned bits);

  std::span<const std::uint8_t> bytes_;
  unsigned position_ = 0;
};

}  // namespace magpie::core
