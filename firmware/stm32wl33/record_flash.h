// The flash pages in which the core keeps its flash records. Offsets are from their start.
#pragma once

#include <cstdint>
#include <span>

namespace magpie::stm32wl33::record_flash {

[[nodiscard]] std::span<const std::uint8_t> contents();
// Each returns whether flash then reads back as it should. A worn cell raises no flag.
[[nodiscard]] bool program(std::uint32_t offset, std::span<const std::uint8_t> bytes);
[[nodiscard]] bool erase_page(std::uint32_t offset);

}  // namespace magpie::stm32wl33::record_flash
