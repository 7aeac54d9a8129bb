// The register tables as data, and the models' own as constants.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "stm32wl33/registers.h"

namespace magpie::stm32wl33 {
#include "chip/model_registers.def"
}  // namespace magpie::stm32wl33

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

/// The port's.
const std::vector<NamedRegister>& register_table();
/// With the models' additions.
std::vector<NamedRegister> model_register_table();

}  // namespace magpie::chip
