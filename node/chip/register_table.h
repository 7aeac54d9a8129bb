// The port's register table as data.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "stm32wl33/registers.h"

namespace magpie::chip {

struct NamedField {
  std::string_view name;
  stm32wl33::Field field;
};

struct NamedRegister {
  std::string_view block;
  std::string_view name;
  std::uint32_t address = 0;
  std::uint32_t reset_value = 0;
  std::vector<NamedField> fields;
};

const std::vector<NamedRegister>& register_table();

}  // namespace magpie::chip
