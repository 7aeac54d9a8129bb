#include "library/shared_object.h"

#include <gelf.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

namespace magpie::library {
namespace {

#ifdef __aarch64__
constexpr Elf64_Half kThisMachine = EM_AARCH64;
constexpr Elf64_Word kCall = R_AARCH64_JUMP_SLOT, kRelative = R_AARCH64_RELATIVE,
                     kChosen = R_AARCH64_IRELATIVE;
#else
constexpr Elf64_Half kThisMachine = EM_X86_64;
constexpr Elf64_Word kCall = R_X86_64_JUMP_SLOT, kRelative = R_X86_64_RELATIVE, kChosen = R_X86_64_IRELATIVE;
#endif
constexpr const char* kHowToBuild = "build it with cc -shared -fPIC, as the Makefile of `magpie new` does";
/// Keeps every sum of an address and a size from overflowing.
constexpr std::uint64_t kHighestAddress = std::uint64_t{1} << 40U;
constexpr std::array<Elf64_Sxword, 14> kTagsOfAddresses{
    DT_PLTGOT, DT_HASH, DT_GNU_HASH,   DT_STRTAB,     DT_SYMTAB, DT_RELA,   DT_JMPREL,
    DT_INIT,   DT_FINI, DT_INIT_ARRAY, DT_FINI_ARRAY, DT_VERSYM, DT_VERDEF, DT_VERNEED};

[[noreturn]] void refuse_damaged() { throw Unusable("it is cut short or damaged", "build it again"); }
void require_sound(bool condition) {
  if (!condition) refuse_damaged();
}

void check_header(const GElf_Ehdr& header) {
  if (header.e_machine == EM_ARM) {
    throw Unusable("it is built for the chip, not for this computer",
                   "name the .so here; a flash image goes under `image`");
  }
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != kThisMachine) {
    throw Unusable("it is built for another kind of processor", "build it on this computer");
  }
  if (header.e_type != ET_DYN)
    throw Unusable("it is an object file or a program, not a shared library", kHowToBuild);
  if (header.e_shnum == 0)
    throw Unusable("its table of sections has been removed", "use plain strip, or none");
}

/// Fit to be shown.
std::string name_at(Elf* file, std::size_t table, std::size_t offset) {
  constexpr std::size_t kLongest = 200;
  const char* letters = elf_strptr(file, table, offset);
  require_sound(letters != nullptr);
  std::string name(letters, strnlen(letters, kLongest));
  std::replace_if(
      name.begin(), name.end(), [](unsigned char letter) { return letter < ' '; }, '?');
  return name;
}

template <typename Item>
void overwrite(std::string& bytes, std::uint64_t offset, const Item& item) {
  std::memcpy(&bytes[offset], &item, sizeof(item));
}

}  // namespace

SharedObject::SharedObject(std::string bytes) : bytes_(std::move(bytes)) {
  if (!bytes_.starts_with(ELFMAG)) throw Unusable("it is no shared library", kHowToBuild);
  elf_version(EV_CURRENT);
  std::string copy = bytes_;  // libelf may write to what it reads.
  const std::unique_ptr<Elf, decltype(&elf_end)> file(elf_memory(copy.data(), copy.size()), elf_end);
  GElf_Ehdr header{};
  require_sound(gelf_getehdr(file.get(), &header) != nullptr);
  check_header(header);
  read_segments(file.get(), header.e_phnum, header.e_phoff);
  for (std::size_t index = 0; index < header.e_shnum; ++index)
    read_section(file.get(), index, header.e_shstrndx);
  for (const std::uint64_t at : own_addresses_) require_sound(at <= bytes_.size() - sizeof(Elf64_Addr));
}

void SharedObject::read_segments(Elf* file, int count, std::uint64_t table) {
  Stretch read_only;
  for (int index = 0; index < count; ++index) {
    GElf_Phdr segment{};
    require_sound(gelf_getphdr(file, index, &segment) != nullptr &&
                  std::max({segment.p_vaddr, segment.p_memsz, segment.p_offset, segment.p_filesz}) <
                      kHighestAddress);
    if (segment.p_type != PT_GNU_STACK)
      own_addresses_.push_back(table + index * sizeof(segment) + offsetof(GElf_Phdr, p_vaddr));
    if (segment.p_type == PT_INTERP) throw Unusable("it is a program, not a shared library", kHowToBuild);
    if (segment.p_type == PT_TLS) has_thread_locals_ = true;
    if (segment.p_type == PT_GNU_RELRO) read_only = {segment.p_vaddr, segment.p_memsz};
    if (segment.p_type != PT_LOAD) continue;
    require_sound(segment.p_offset + segment.p_filesz <= bytes_.size());
    segments_.push_back({{segment.p_vaddr, segment.p_filesz}, segment.p_offset});
    extent_ = std::max(extent_, segment.p_vaddr + segment.p_memsz);
    if ((segment.p_flags & PF_W) != 0) variables_.push_back({segment.p_vaddr, segment.p_memsz});
  }
  // What becomes read-only after relocation lies at the start of a writable segment.
  for (Stretch& stretch : variables_) {
    if (stretch.address - read_only.address >= read_only.size) continue;
    const std::uint64_t cut = std::min(stretch.size, read_only.address + read_only.size - stretch.address);
    stretch = {stretch.address + cut, stretch.size - cut};
  }
  std::erase_if(variables_, [](Stretch stretch) { return stretch.size == 0; });
}

void SharedObject::read_section(Elf* file, std::size_t index, std::size_t section_names) {
  Elf_Scn* section = elf_getscn(file, index);
  GElf_Shdr about{};
  require_sound(gelf_getshdr(section, &about) != nullptr);
  sections_[name_at(file, section_names, about.sh_name)] = {about.sh_addr, about.sh_size};
  if (about.sh_type == SHT_RELA && (about.sh_flags & SHF_ALLOC) != 0) read_relocations(file, index);
  if (about.sh_type != SHT_DYNAMIC && about.sh_type != SHT_DYNSYM && about.sh_type != SHT_SYMTAB) return;
  Elf_Data* entries = elf_getdata(section, nullptr);
  require_sound(entries != nullptr);

  GElf_Dyn tag{};
  for (int i = 0; gelf_getdyn(entries, i, &tag) != nullptr; ++i) {
    if (tag.d_tag == DT_NEEDED) needed_.push_back(name_at(file, about.sh_link, tag.d_un.d_val));
    const std::uint64_t value = about.sh_offset + i * sizeof(tag) + offsetof(GElf_Dyn, d_un);
    if (tag.d_tag == DT_INIT_ARRAYSZ || tag.d_tag == DT_FINI_ARRAYSZ) array_sizes_.push_back(value);
    if (std::ranges::count(kTagsOfAddresses, tag.d_tag) != 0) own_addresses_.push_back(value);
    if (tag.d_tag == DT_RELR || tag.d_tag == DT_REL) can_be_placed_ = false;
  }
  GElf_Sym symbol{};
  for (int i = 0; gelf_getsym(entries, i, &symbol) != nullptr; ++i) {
    if (symbol.st_name == 0) continue;
    const std::string name = name_at(file, about.sh_link, symbol.st_name);
    if (GELF_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_size != 0) {
      functions_[symbol.st_value + symbol.st_size] = {symbol.st_value, name.substr(0, name.find('.'))};
    }
    if (about.sh_type != SHT_DYNSYM) continue;
    dynamic_symbols_.emplace_back(about.sh_offset + i * sizeof(symbol), name);
    if (symbol.st_shndx == SHN_UNDEF) {
      imports_.push_back({name, GELF_ST_BIND(symbol.st_info) == STB_WEAK});
    } else {
      exports_[name] = {symbol.st_value, symbol.st_size};
      if (symbol.st_shndx != SHN_ABS)
        own_addresses_.push_back(dynamic_symbols_.back().first + offsetof(GElf_Sym, st_value));
    }
  }
}

void SharedObject::read_relocations(Elf* file, std::size_t index) {
  Elf_Scn* section = elf_getscn(file, index);
  GElf_Shdr about{};
  Elf_Data* entries = elf_getdata(section, nullptr);
  require_sound(gelf_getshdr(section, &about) != nullptr && entries != nullptr);
  Elf_Data* symbols = elf_getdata(elf_getscn(file, about.sh_link), nullptr);
  GElf_Rela entry{};
  for (int i = 0; gelf_getrela(entries, i, &entry) != nullptr; ++i) {
    const std::uint64_t at = about.sh_offset + i * sizeof(entry);
    const auto kind = static_cast<Elf64_Word>(GELF_R_TYPE(entry.r_info));
    own_addresses_.push_back(at + offsetof(GElf_Rela, r_offset));
    if (kind == kRelative || kind == kChosen) own_addresses_.push_back(at + offsetof(GElf_Rela, r_addend));
    if (GELF_R_SYM(entry.r_info) == STN_UNDEF) continue;
    GElf_Sym symbol{};
    require_sound(gelf_getsym(symbols, static_cast<int>(GELF_R_SYM(entry.r_info)), &symbol) != nullptr &&
                  entry.r_offset < extent_);
    if (symbol.st_shndx == SHN_UNDEF) links_.push_back({entry.r_offset, kind == kCall});
  }
}

std::optional<Stretch> SharedObject::exported(const std::string& name) const {
  const auto found = exports_.find(name);
  return found == exports_.end() ? std::nullopt : std::optional{found->second};
}

Stretch SharedObject::section(const std::string& name) const {
  const auto found = sections_.find(name);
  return found == sections_.end() ? Stretch{} : found->second;
}

std::string SharedObject::function_at(std::uint64_t address) const {
  const auto found = functions_.upper_bound(address);
  return found != functions_.end() && found->second.first <= address ? found->second.second : "";
}

std::string_view SharedObject::contents(Stretch stretch) const {
  if (stretch.size == 0) return {};
  for (const Segment& segment : segments_) {
    const std::uint64_t into = stretch.address - segment.memory.address;
    if (into < segment.memory.size && stretch.size <= segment.memory.size - into) {
      return std::string_view(bytes_).substr(segment.offset + into, stretch.size);
    }
  }
  refuse_damaged();
}

std::string SharedObject::bound_copy(const std::map<std::string_view, const void*>& bindings,
                                     std::uint64_t base) const {
  std::string copy = bytes_;
  for (const std::uint64_t at : array_sizes_) overwrite(copy, at, Elf64_Xword{0});
  for (const auto& [at, name] : dynamic_symbols_) {
    Elf64_Sym symbol{};
    std::memcpy(&symbol, &bytes_[at], sizeof(symbol));
    if (symbol.st_shndx == SHN_UNDEF) {
      const auto binding = bindings.find(name);
      if (binding == bindings.end()) continue;
      symbol.st_shndx = SHN_ABS;
      symbol.st_value = reinterpret_cast<std::uintptr_t>(binding->second);
    }
    // The loader looks no further for a hidden symbol.
    symbol.st_other = STV_HIDDEN;
    overwrite(copy, at, symbol);
  }
  for (const std::uint64_t at : own_addresses_) {
    Elf64_Addr address = 0;
    std::memcpy(&address, &copy[at], sizeof(address));
    overwrite(copy, at, address + base);
  }
  return copy;
}

}  // namespace magpie::library
