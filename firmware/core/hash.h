// The hashes behind roles and stored records.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "core/units.h"

namespace magpie::core {

/// A bijection in which every input bit affects every output bit. It needs only 32-bit multiplies.
constexpr std::uint32_t scramble(std::uint32_t x) {
  x = (x ^ (x >> 16U)) * 0x7FEB352DU;
  x = (x ^ (x >> 15U)) * 0x846CA68BU;
  return x ^ (x >> 16U);
}

/// H(ID || c).
class RoleHash {
 public:
  constexpr explicit RoleHash(NodeId id) : key_(scramble(id.value + 0x9E3779B9U)) {}
  constexpr std::uint32_t operator()(std::uint32_t counter) const {
    return scramble(scramble(counter ^ key_) + key_);
  }

 private:
  std::uint32_t key_;
};

/// Eq. (7): in which opportunities a contender sends a beacon.
class BeaconRole {
 public:
  /// `k` must not be zero.
  constexpr BeaconRole(NodeId id, std::uint32_t k) : hash_(id), most_(UINT32_MAX / k) {
    for (; k % 2 == 0; k /= 2) ++twos_;
    // Newton's method doubles the correct bits, of which there are three at first.
    inverse_ = k;
    for (int step = 0; step < 4; ++step) inverse_ *= 2 - k * inverse_;
  }

  /// Whether K divides the hash. Multiplying by its inverse maps just the multiples onto small numbers.
  [[nodiscard, gnu::flatten]] constexpr bool sends_in(std::uint32_t opportunity) const {
    return std::rotr(hash_(opportunity) * inverse_, twos_) <= most_;
  }

 private:
  RoleHash hash_;
  std::uint32_t most_;
  std::uint32_t inverse_ = 0;  ///< Of K's odd part, modulo 2^32.
  int twos_ = 0;
};

constexpr std::uint32_t role_hash(NodeId id, std::uint32_t counter) { return RoleHash(id)(counter); }

/// Eq. (7), for a single opportunity. A BeaconRole pays off only over several.
constexpr bool sends_beacon(NodeId id, std::uint32_t opportunity, std::uint32_t k) {
  return role_hash(id, opportunity) % k == 0;
}

/// CRC-32 as in IEEE 802.3.
std::uint32_t crc32(std::span<const std::uint8_t> bytes);

}  // namespace magpie::core
