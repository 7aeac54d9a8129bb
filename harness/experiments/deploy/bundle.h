// The files that a deployment consists of.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "deploy/credentials.h"
#include "deploy/workload.h"

namespace magpie::deploy {

struct Bundle {
  enum class Access : std::uint8_t { plain, executable, secret };
  struct File {
    std::filesystem::path name;
    std::string contents;
    Access access = Access::plain;
  };

  std::vector<File> files;
  std::vector<std::filesystem::path> folders;  ///< To exist afterwards, with whatever they hold already.
  std::string instructions;                    ///< Commands to run in the bundle's folder.
  std::vector<std::string> warnings;

  /// secrets/{token,tls.crt,tls.key}.
  void add_secrets(const Credentials& credentials);
  /// image/: a Dockerfile, and this program. Warns if that was built for another system.
  void add_image();
  /// A copy of each, in kLibraryFolder.
  void add_libraries(const Workload& workload);

  /// Also writes the instructions, as README.txt. Replaces its own files only with `force`, and no others.
  void write(const std::filesystem::path& out, bool force) const;
};

std::filesystem::path this_program();
std::string read_bytes(const std::filesystem::path& file);

}  // namespace magpie::deploy
