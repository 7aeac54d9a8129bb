// What an image takes of the chip, and what it must not contain.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "image/image.h"

namespace magpie::board {

struct Footprint {
  std::uint32_t flash_bytes = 0;  ///< The flash record's pages included.
  std::uint32_t ram_bytes = 0;    ///< The stack and the boot ROM's share included.
  std::uint32_t stack_bytes = 0;
  std::vector<std::string> forbidden_symbols;
};

/// Of an image read from an ELF file.
Footprint footprint(const Image& image);

/// Whether it is a routine of the heap, of exceptions or of floating point.
bool is_forbidden_symbol(std::string_view name);

}  // namespace magpie::board
