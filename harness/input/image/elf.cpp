#include "image/elf.h"

// libelf's handle has the name of our own type.
#define Elf ElfHandle
#include <gelf.h>
#undef Elf

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <tuple>

#include "text/input_error.h"

namespace magpie::board {
namespace {

struct FunctionSymbol {
  std::uint32_t start = 0, size = 0;
  bool weak = false;
  std::string label;
};

std::string source_name(const std::string& label) {
  const std::unique_ptr<char, decltype(&std::free)> demangled(
      label.starts_with("_Z") ? abi::__cxa_demangle(label.c_str(), nullptr, nullptr, nullptr) : nullptr,
      std::free);
  std::string name = demangled ? demangled.get() : label;
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, '?');
  return name;
}

std::vector<Elf::Function> functions_among(std::vector<FunctionSymbol> symbols) {
  // Every unused interrupt is a weak name of the default handler, whose own is the one to show.
  std::ranges::sort(symbols, {}, [](const FunctionSymbol& each) {
    return std::tuple<std::uint32_t, bool, bool, std::string_view>{each.start, each.size == 0, each.weak,
                                                                   each.label};
  });
  const auto are_aliases = [](const auto& one, const auto& other) { return one.start == other.start; };
  symbols.erase(std::unique(symbols.begin(), symbols.end(), are_aliases), symbols.end());
  std::vector<Elf::Function> functions;
  for (std::size_t index = 0; index < symbols.size(); ++index) {
    const FunctionSymbol& symbol = symbols[index];
    // Assembly may give no size.
    const bool open_ended = symbol.size == 0 && index + 1 < symbols.size();
    functions.push_back({symbol.start, open_ended ? symbols[index + 1].start : symbol.start + symbol.size,
                         source_name(symbol.label)});
  }
  return functions;
}

}  // namespace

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
  std::vector<FunctionSymbol> code;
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
      // Assembly may give a size and no type.
      const unsigned type = GELF_ST_TYPE(symbol.st_info);
      if ((type != STT_FUNC && (type != STT_NOTYPE || symbol.st_size == 0)) || symbol.st_shndx == SHN_UNDEF)
        continue;
      // A function's address has the Thumb bit.
      code.push_back({static_cast<std::uint32_t>(symbol.st_value) & ~1U,
                      static_cast<std::uint32_t>(symbol.st_size), GELF_ST_BIND(symbol.st_info) == STB_WEAK,
                      label});
    }
  }
  functions = functions_among(std::move(code));
}

}  // namespace magpie::board
