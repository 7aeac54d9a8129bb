// The fields of modelled blocks that are not modelled themselves, and so stop a run.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace magpie::chip {

struct Omission {
  std::uint32_t address = 0;
  /// Those that must keep their values after reset. If there are none, the register must not be read.
  std::uint32_t bits = 0;
  std::string_view feature;
};

const std::vector<Omission>& omissions();

}  // namespace magpie::chip
