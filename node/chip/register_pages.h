// The pages of 256 bytes that hold modelled registers, and a way to find one without a search.
#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>

namespace magpie::chip {

/// An address without its low byte. The first stands for all others.
inline constexpr auto kRegisterPages = std::to_array<std::uint32_t>(
    {0x000000, 0xE000E0, 0xE000E1, 0xE000E2, 0xE000E3, 0xE000E4, 0x490004, 0x490005, 0x490006, 0x490007,
     0xE000ED, 0x400000, 0x400010, 0x400030, 0x410000, 0x410040, 0x410060, 0x480000, 0x481000, 0x484000,
     0x485000, 0x486000, 0x490000, 0x490001, 0x490010, 0x400020, 0x400040, 0x400050, 0x400060, 0x400090,
     0x410010, 0x410020, 0x410050, 0x410070, 0x482000, 0x487000, 0x488000, 0x489000});

/// A page that is added may need another factor, which the table below then says as it is compiled.
constexpr std::uint8_t hash_of_page(std::uint32_t page) {
  return static_cast<std::uint8_t>(page * 0x9E3779B1U >> 24U);
}

/// Indices into kRegisterPages.
inline constexpr auto kWindowsByHash = [] {
  std::array<std::uint8_t, 256> windows{};
  for (std::size_t window = 1; window < kRegisterPages.size(); ++window) {
    std::uint8_t& place = windows[hash_of_page(kRegisterPages[window])];
    if (place != 0) throw std::logic_error("two pages of registers have one hash");
    place = static_cast<std::uint8_t>(window);
  }
  return windows;
}();

}  // namespace magpie::chip
