// The flash pages in which the core keeps its flash records. Offsets are from their start.
//
// A failed write is only counted: the core checks each record when it reads it back.
#pragma once

#include <cstdint>
#include <span>

namespace magpie::stm32wl33::record_flash {

[[nodiscard]] std::span<const std::uint8_t> contents();
void program(std::uint32_t offset, std::span<const std::uint8_t> bytes);
void erase_page(std::uint32_t offset);

}  // namespace magpie::stm32wl33::record_flash
