#include "chip/register_table.h"

namespace magpie::chip {
namespace {

/// A register, or else a field of the one before it.
struct TableRow {
  const char* block;
  const char* name;
  std::uint32_t reset_value;
  stm32wl33::Field place;
};

#define MAGPIE_REGISTER(block, name, address, reset) {#block, #name, reset, {address, 0, 32}},
#define MAGPIE_FIELD(block, name, field, shift, width) {nullptr, #field, 0, stm32wl33::block::name::field},
constexpr std::initializer_list<TableRow> kTableRows = {
#include "stm32wl33/registers.def"
};
#undef MAGPIE_REGISTER
#undef MAGPIE_FIELD

}  // namespace

const std::vector<NamedRegister>& register_table() {
  static const std::vector<NamedRegister> table = [] {
    std::vector<NamedRegister> registers;
    for (const TableRow& row : kTableRows) {
      if (row.block != nullptr) {
        registers.push_back({row.block, row.name, row.place.address, row.reset_value});
      } else {
        registers.back().fields.push_back({row.name, row.place});
      }
    }
    return registers;
  }();
  return table;
}

}  // namespace magpie::chip
