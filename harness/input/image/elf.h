// As much of a 32-bit Arm ELF file as provisioning and checking an image need.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace magpie::board {

struct Elf {
  /// Bytes that a programmer writes to the chip.
  struct Segment {
    std::uint32_t load_address = 0;
    std::uint32_t file_offset = 0;
    std::uint32_t size = 0;
  };
  struct Symbol {
    std::uint32_t address = 0;
    std::uint32_t size = 0;
  };

  struct Function {
    std::uint32_t start = 0, end = 0;
    std::string name;  ///< As its source has it.
  };

  static bool starts_like_one(std::string_view bytes);
  /// Throws text::InputError, about the file `name`.
  Elf(std::string_view bytes, const std::string& name);

  std::vector<Segment> segments;
  std::map<std::string, Symbol> symbols;
  std::vector<Function> functions;  ///< In order of address, with one name for each.
};

}  // namespace magpie::board
