// The hashes behind roles and stored records.
#pragma once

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
constexpr std::uint32_t role_hash(NodeId id, std::uint32_t counter) {
  const std::uint32_t key = scramble(id.value + 0x9E3779B9U);
  return scramble(scramble(counter ^ key) + key);
}

/// Eq. (7): whether a contender sends a beacon in this opportunity.
constexpr bool sends_beacon(NodeId id, std::uint32_t opportunity, std::uint32_t k) {
  return role_hash(id, opportunity) % k == 0;
}

/// CRC-32 as in IEEE 802.3.
std::uint32_t crc32(std::span<const std::uint8_t> bytes);

}  // namespace magpie::core
