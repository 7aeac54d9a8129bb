// Packs fields into bytes, least significant bit first. A format is written once, as a function of
// either class, so that its encoder and decoder cannot disagree.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include "core/units.h"

namespace magpie::core {

inline constexpr unsigned kIdBits = 13;

class BitWriter {
 public:
  /// Bits past the end of `bytes` are dropped.
  explicit BitWriter(std::span<std::uint8_t> bytes) : bytes_(bytes) {
    std::fill(bytes.begin(), bytes.end(), 0);
  }

  template <typename T>
  void operator()(const T& field, unsigned bits) {
    if constexpr (sizeof(T) > 4) {
      put(static_cast<std::uint32_t>(field), 32);
      put(static_cast<std::uint32_t>(static_cast<std::uint64_t>(field) >> 32U), bits - 32);
    } else {
      put(static_cast<std::uint32_t>(field), bits);
    }
  }
  void operator()(NodeId id) { put(id.value, kIdBits); }
  void operator()(Epoch epoch) { put(epoch.value, 16); }

  [[nodiscard]] std::size_t bytes_used() const { return (position_ + 7) / 8; }

 private:
  void put(std::uint32_t value, unsigned bits);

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
      const std::uint64_t low = take(32);
      field = static_cast<T>(low | std::uint64_t{take(bits - 32)} << 32U);
    } else {
      field = static_cast<T>(take(bits));
    }
  }
  void operator()(NodeId& id) { (*this)(id.value, kIdBits); }
  void operator()(Epoch& epoch) { (*this)(epoch.value, 16); }

 private:
  std::uint32_t take(unsigned bits);

  std::span<const std::uint8_t> bytes_;
  unsigned position_ = 0;
};

}  // namespace magpie::core
