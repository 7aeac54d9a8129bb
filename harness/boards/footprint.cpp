#include "board/footprint.h"

#include <algorithm>
#include <array>

#include "stm32wl33/memory_map.h"

namespace magpie::board {

bool is_forbidden_symbol(std::string_view name) {
  constexpr auto kPrefixes = std::to_array<std::string_view>(
      {// The heap, with operators new and delete.
       "malloc", "calloc", "realloc", "free", "_malloc", "_calloc", "_realloc", "_free", "sbrk", "_sbrk",
       "_Znw", "_Zna", "_Zdl", "_Zda",
       // Exceptions.
       "__cxa_throw", "__cxa_allocate", "__cxa_begin_catch", "__gxx_personality", "_Unwind_",
       "__aeabi_unwind",
       // Floating point: arithmetic, comparisons, and conversions from integers.
       "__aeabi_f", "__aeabi_d", "__aeabi_cf", "__aeabi_cd", "__aeabi_i2", "__aeabi_ui2", "__aeabi_l2",
       "__aeabi_ul2", "__float", "__fix"});
  constexpr auto kFloatModes = std::to_array<std::string_view>({"sf2", "sf3", "df2", "df3"});
  return std::ranges::any_of(kPrefixes, [&](std::string_view prefix) { return name.starts_with(prefix); }) ||
         (name.starts_with("__") &&
          std::ranges::any_of(kFloatModes, [&](std::string_view mode) { return name.ends_with(mode); }));
}

Footprint footprint(const Image& image) {
  const auto& symbols = image.elf().symbols;
  const auto address = [&](const std::string& name) { return symbols.at(name).address; };
  const bool spans_records = image.flash().size() > stm32wl33::kRecordsStart - stm32wl33::kFlashStart;
  Footprint result{.flash_bytes = static_cast<std::uint32_t>(image.flash().size() +
                                                             (spans_records ? 0 : core::kFlashBytes)),
                   .ram_bytes = address("magpie_data_end") - stm32wl33::kRamStart,
                   .stack_bytes = address("magpie_stack_top") - address("magpie_stack_bottom")};
  for (const auto& [name, symbol] : symbols) {
    // A source file's name is a symbol too, at address zero.
    if (symbol.address != 0 && is_forbidden_symbol(name)) result.forbidden_symbols.push_back(name);
  }
  return result;
}

}  // namespace magpie::board
