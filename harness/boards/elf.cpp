#include "board/elf.h"

#include <elf.h>

#include <cstring>

#include "text/input_error.h"

namespace magpie::board {
namespace {

struct ElfReader {
  std::string_view bytes;
  const std::string& name;

  [[nodiscard]] std::string_view slice(std::size_t offset, std::size_t size) const {
    if (offset > bytes.size() || size > bytes.size() - offset) {
      throw text::InputError({name}, "this ELF file is cut short or damaged",
                             "build it again with ./dev firmware");
    }
    return bytes.substr(offset, size);
  }

  template <typename Entry>
  [[nodiscard]] Entry entry(std::size_t table, std::size_t index) const {
    Entry value{};
    std::memcpy(&value, slice(table + index * sizeof(Entry), sizeof(Entry)).data(), sizeof(Entry));
    return value;
  }
};

}  // namespace

bool Elf::starts_like_one(std::string_view bytes) { return bytes.starts_with(ELFMAG); }

Elf::Elf(std::string_view bytes, const std::string& name) {
  const ElfReader reader{bytes, name};
  const auto header = reader.entry<Elf32_Ehdr>(0, 0);
  if (header.e_ident[EI_CLASS] != ELFCLASS32 || header.e_ident[EI_DATA] != ELFDATA2LSB ||
      header.e_machine != EM_ARM) {
    throw text::InputError({name}, "this ELF file is not for a Cortex-M", "use an image from ./dev firmware");
  }
  for (std::size_t index = 0; index < header.e_phnum; ++index) {
    const auto segment = reader.entry<Elf32_Phdr>(header.e_phoff, index);
    if (segment.p_type != PT_LOAD || reader.slice(segment.p_offset, segment.p_filesz).empty()) continue;
    segments.push_back({segment.p_paddr, segment.p_offset, segment.p_filesz});
  }
  for (std::size_t index = 0; index < header.e_shnum; ++index) {
    const auto table = reader.entry<Elf32_Shdr>(header.e_shoff, index);
    if (table.sh_type != SHT_SYMTAB) continue;
    const auto strings = reader.entry<Elf32_Shdr>(header.e_shoff, table.sh_link);
    const ElfReader names{reader.slice(strings.sh_offset, strings.sh_size), name};
    for (std::size_t number = 0; number < table.sh_size / sizeof(Elf32_Sym); ++number) {
      const auto symbol = reader.entry<Elf32_Sym>(table.sh_offset, number);
      const std::string_view rest = names.slice(symbol.st_name, names.bytes.size() - symbol.st_name);
      symbols.emplace(rest.substr(0, rest.find('\0')), Symbol{symbol.st_value, symbol.st_size});
    }
    break;
  }
}

}  // namespace magpie::board
