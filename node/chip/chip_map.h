// Every block of registers that the chip has, modelled or not, under the names of ST's SVD file.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace magpie::chip {

struct MappedRegister {
  std::string_view name;
  std::uint32_t address = 0;
  std::uint32_t reset_value = 0;  ///< Known only in a block that is modelled.
  bool read_only = false;
};

struct MappedBlock {
  std::string_view name;
  std::uint32_t base = 0;
  bool modelled = false;
  std::vector<MappedRegister> registers;
};

/// The modelled blocks come first.
const std::vector<MappedBlock>& chip_map();

/// Such as "TIM2 CR1 (0x40002000)".
std::string register_name(std::uint32_t address);

/// A bit for each block, by its place in the map.
using Blocks = std::uint64_t;
Blocks blocks_named(std::initializer_list<std::string_view> names);

}  // namespace magpie::chip
