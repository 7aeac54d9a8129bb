#include "library/file.h"

#include <fmt/format.h>
#include <openssl/sha.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "c/adapter.h"
#include "library/imports.h"

namespace magpie::library {
namespace {

std::string read_whole(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) throw Unusable("it is not a file");
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (size > File::kMostBytes)
    throw Unusable(fmt::format("it has more than {} MiB", File::kMostBytes >> 20U));
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw Unusable("it cannot be read");
  }
  return bytes;
}

void check_interface(const SharedObject& object) {
  const auto require = [&](const char* name, std::size_t least_size, const char* remedy) {
    const std::optional<Stretch> symbol = object.exported(name);
    if (symbol && symbol->size >= least_size && symbol->address < object.extent()) return *symbol;
    throw Unusable(fmt::format("the symbol {} is missing", name), remedy);
  };
  const char* include = "firmware must #include <magpie.h>, and export what that defines";
  std::uint32_t version = 0;
  const Stretch place{require("magpie_interface", sizeof(version), include).address, sizeof(version)};
  std::memcpy(&version, object.contents(place).data(), sizeof(version));
  if (version != MAGPIE_INTERFACE) {
    throw Unusable(fmt::format("it was built for interface version {}, and this program has version {}",
                               version, MAGPIE_INTERFACE),
                   "build it again with this program's magpie.h");
  }
  require("magpie_handle", 0, "define void magpie_handle(const magpie_event *event), and not as static");
  require("magpie_device", sizeof(magpie_config), include);
}

template <std::size_t Size>
std::string plain_text(const char (&letters)[Size]) {
  std::string text(letters, strnlen(letters, Size));
  if (std::any_of(text.begin(), text.end(), [](unsigned char letter) { return letter < ' '; })) {
    throw Unusable("one of its declarations has a control character");
  }
  return text;
}

void read_declarations(File& file) {
  std::string_view rest = file.object.contents(file.object.section(kDeclarationsSection));
  std::size_t kept_in_backup = 0;
  std::size_t kept_in_flash = 0;
  for (; !rest.empty(); rest.remove_prefix(sizeof(magpie_declaration)), ++file.declarations) {
    magpie_declaration declared{};
    if (rest.size() < sizeof(declared) || !rest.starts_with("MGPDECL")) {
      throw Unusable("its declarations are damaged", "build it again");
    }
    std::memcpy(&declared, rest.data(), sizeof(declared));
    if (declared.kind == MAGPIE_SETTING_) {
      file.settings.push_back({plain_text(declared.name), plain_text(declared.unit), declared.value,
                               declared.least, declared.most, file.declarations});
    } else {
      const bool in_backup = declared.kind == MAGPIE_BACKUP_;
      (in_backup ? file.backup_bytes : file.flash_bytes) += declared.size;
      ++(in_backup ? kept_in_backup : kept_in_flash);
    }
  }
  std::sort(file.settings.begin(), file.settings.end(),
            [](const Setting& a, const Setting& b) { return a.name < b.name; });

  const auto check_fit = [](const char* macro, std::size_t count, std::size_t bytes, std::size_t room) {
    if (count <= c::KeptVariables::kMost && bytes <= room) return;
    throw Unusable(
        fmt::format("it has {} bytes in {} variable{} {}", bytes, count, count == 1 ? "" : "s", macro),
        fmt::format("there is room for {} bytes in {} variables", room, c::KeptVariables::kMost));
  };
  check_fit("MAGPIE_IN_BACKUP", kept_in_backup, file.backup_bytes, core::kBackupBytes);
  check_fit("MAGPIE_IN_FLASH", kept_in_flash, file.flash_bytes, core::FlashRecord::kMaxPayloadBytes);
}

}  // namespace

std::string sha256_of(const std::string& bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> sum{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), sum.data());
  return fmt::format("sha256:{:02x}", fmt::join(sum, ""));
}

File::File(std::filesystem::path file)
    : path(std::move(file)), object(read_whole(path)), hash(sha256_of(object.bytes())) {
  check_interface(object);
  warnings = check_imports(object);
  why_unsaved = obstacle_to_saving(object);
  read_declarations(*this);
  if (object.has_thread_locals()) {
    throw Unusable("it has thread-local variables, which would not belong to one device", "make them static");
  }
  for (const Stretch stretch : object.variables()) variable_bytes += stretch.size;
  if (variable_bytes > kMostVariableBytes) {
    throw Unusable(
        fmt::format("its variables take {} bytes, and the limit is {}", variable_bytes, kMostVariableBytes),
        "make tables const, and buffers smaller");
  }
}

File File::program(std::filesystem::path file) {
  File program;
  program.hash = sha256_of(read_whole(file));
  program.path = std::move(file);
  program.why_unsaved = "its devices' state is in a process of its own";
  program.is_program = true;
  return program;
}

std::string File::address_sanitizer() const {
  for (const std::string& name : object.needed()) {
    if (name.starts_with("libasan.")) return name;
  }
  return {};
}

}  // namespace magpie::library
