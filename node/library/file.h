// A user's firmware as a shared library or a program: read, checked and hashed, with none of its code run.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "library/shared_object.h"

namespace magpie::library {

inline constexpr const char* kDeclarationsSection = "magpie_declarations";

/// "sha256:", then the digits.
std::string sha256_of(const std::string& bytes);

struct Setting {
  std::string name;
  std::string unit;  ///< As MAGPIE_SETTING has it.
  std::int64_t initial = 0, least = 0, most = 0;
  std::size_t declaration = 0;  ///< Its place among the library's.
};

struct File {
  static constexpr std::size_t kMostBytes = std::size_t{64} << 20U;
  /// Each device has a copy, and they are exchanged whenever another device runs.
  static constexpr std::size_t kMostVariableBytes = std::size_t{1} << 20U;

  /// Throws Unusable.
  explicit File(std::filesystem::path file);
  /// One that runs in a process of its own. Nothing is known of it but its hash. Throws Unusable.
  static File program(std::filesystem::path file);

  /// The soname of AddressSanitizer's runtime, if it was built with it; otherwise empty.
  [[nodiscard]] std::string address_sanitizer() const;

  std::filesystem::path path;
  SharedObject object;
  std::string hash;               ///< "sha256:", then that of the file.
  std::vector<Setting> settings;  ///< By name.
  std::size_t declarations = 0;
  std::size_t variable_bytes = 0, backup_bytes = 0, flash_bytes = 0;
  std::vector<std::string> warnings;
  /// Empty if its devices' state is all in its variables, and can go to another process.
  std::string why_unsaved;
  bool is_program = false;

 private:
  File() = default;
};

}  // namespace magpie::library
