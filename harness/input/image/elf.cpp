#include "image/elf.h"

// libelf's handle has the name of our own type.
#define Elf ElfHandle
#include <gelf.h>
#undef Elf

#include <memory>

#include "text/input_error.h"

namespace magpie::board {

bool Elf::starts_like_one(std::string_view bytes) { return bytes.starts_with(ELFMAG); }

Elf::Elf(std::string_view bytes, const std::string& name) {
  const auto require = [&](bool sound) {
    if (sound) return;
    throw text::InputError({name}, "this ELF file is cut short or damaged",
                           "build it again with ./dev firmware");
  };
  require(bytes.size() >= sizeof(Elf32_Ehdr));
  elf_version(EV_CURRENT);
  std::string copy(bytes);  // libelf may write to what it reads.
  const std::unique_ptr<ElfHandle, decltype(&elf_end)> file(elf_memory(copy.data(), copy.size()), elf_end);
  const Elf32_Ehdr* header = elf32_getehdr(file.get());
  if (header == nullptr || header->e_ident[EI_DATA] != ELFDATA2LSB || header->e_machine != EM_ARM) {
    throw text::InputError({name}, "this ELF file is not for a Cortex-M", "use an image from ./dev firmware");
  }
  for (int index = 0; index < header->e_phnum; ++index) {
    GElf_Phdr segment{};
    require(gelf_getphdr(file.get(), index, &segment) != nullptr);
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) continue;
    require(segment.p_offset + segment.p_filesz <= bytes.size());
    segments.push_back({static_cast<std::uint32_t>(segment.p_paddr),
                        static_cast<std::uint32_t>(segment.p_offset),
                        static_cast<std::uint32_t>(segment.p_filesz)});
  }
  for (std::size_t index = 0; index < header->e_shnum; ++index) {
    Elf_Scn* section = elf_getscn(file.get(), index);
    const Elf32_Shdr* table = elf32_getshdr(section);
    require(table != nullptr);
    if (table->sh_type != SHT_SYMTAB) continue;
    Elf_Data* entries = elf_getdata(section, nullptr);
    require(entries != nullptr);
    GElf_Sym symbol{};
    for (int number = 0; gelf_getsym(entries, number, &symbol) != nullptr; ++number) {
      const char* label = elf_strptr(file.get(), table->sh_link, symbol.st_name);
      require(label != nullptr);
      symbols.emplace(label, Symbol{static_cast<std::uint32_t>(symbol.st_value),
                                    static_cast<std::uint32_t>(symbol.st_size)});
    }
  }
}

}  // namespace magpie::board
