// Builds up the contents of the chip's flash from a file's pieces.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "stm32wl33/memory_map.h"
#include "text/input_error.h"

namespace magpie::board {

/// What lies between the pieces is erased. Throws text::InputError for one that is not all in flash.
inline void place_in_flash(std::vector<std::uint8_t>& flash, std::uint64_t address,
                           std::span<const std::uint8_t> bytes, const text::Location& where) {
  const std::uint64_t offset = address - stm32wl33::kFlashStart;
  if (offset >= stm32wl33::kChipFlashBytes) {
    throw text::InputError(where, fmt::format("{:#x} is outside the STM32WL33's flash", address),
                           "link it for 256 KiB at 0x10040000");
  }
  if (offset + bytes.size() > stm32wl33::kChipFlashBytes) {
    throw text::InputError(
        where, fmt::format("it does not fit: it takes {} bytes, and the STM32WL33CC's flash has {}",
                           offset + bytes.size(), stm32wl33::kChipFlashBytes));
  }
  flash.resize(std::max(flash.size(), offset + bytes.size()), 0xFF);
  std::ranges::copy(bytes, std::span{flash}.subspan(offset).begin());
}

}  // namespace magpie::board
