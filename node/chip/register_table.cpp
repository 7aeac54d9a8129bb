#include "chip/register_table.h"

#include <algorithm>

namespace magpie::chip {
namespace {

/// A register, or else a field of an earlier one.
struct TableRow {
  const char* block;
  const char* name;
  std::uint32_t reset_value;
  stm32wl33::Field place;
};

#undef MAGPIE_REGISTER
#undef MAGPIE_FIELD
#define MAGPIE_REGISTER(block, name, address, reset) {#block, #name, reset, {address, 0, 32}},
#define MAGPIE_FIELD(block, name, field, shift, width) {nullptr, #field, 0, stm32wl33::block::name::field},
constexpr std::initializer_list<TableRow> kPortRows = {
#include "stm32wl33/registers.def"
};
constexpr std::initializer_list<TableRow> kModelRows = {
#include "chip/model_registers.def"
};

std::vector<NamedRegister> with_rows(std::vector<NamedRegister> table, std::initializer_list<TableRow> rows) {
  for (const TableRow& row : rows) {
    if (row.block != nullptr) {
      table.push_back({row.block, row.name, row.place.address, row.reset_value});
    } else {
      std::ranges::find(table, row.place.address, &NamedRegister::address)
          ->fields.push_back({row.name, row.place});
    }
  }
  return table;
}

}  // namespace

const std::vector<NamedRegister>& register_table() {
  static const std::vector<NamedRegister> table = with_rows({}, kPortRows);
  return table;
}

std::vector<NamedRegister> model_register_table() { return with_rows(register_table(), kModelRows); }

}  // namespace magpie::chip
