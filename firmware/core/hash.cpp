#include "core/hash.h"

#include <array>

namespace magpie::core {
namespace {

constexpr std::array<std::uint32_t, 256> kCrcTable = [] {
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
    std::uint32_t crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0);
    table[byte] = crc;
  }
  return table;
}();

}  // namespace

std::uint32_t crc32(std::span<const std::uint8_t> bytes) {
  std::uint32_t crc = UINT32_MAX;
  const std::uint8_t* next = bytes.data();
  const auto step = [&](std::uint8_t byte) __attribute__((always_inline)) {
    crc = (crc >> 8U) ^ kCrcTable[(crc ^ byte) & 0xFFU];
  };
  // Four at a time, or the loop would cost half as much as the sum.
  for (const std::uint8_t* const end = next + bytes.size() / 4 * 4; next != end; next += 4) {
    step(next[0]);
    step(next[1]);
    step(next[2]);
    step(next[3]);
  }
  for (const std::uint8_t byte : bytes.last(bytes.size() % 4)) step(byte);
  return ~crc;
}

}  // namespace magpie::core
