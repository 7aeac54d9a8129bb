#include "text/version.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <cstdint>
#include <fstream>
#include <stdexcept>
#include <vector>

namespace magpie::text {
namespace {

std::uint64_t hash_of_program() {
  std::ifstream file("/proc/self/exe", std::ios::binary);
  if (!file) throw std::runtime_error("cannot read this program's own file to tell its build");
  std::vector<char> block(1 << 16);
  std::uint64_t hash = 0;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    hash = XXH3_64bits_withSeed(block.data(), static_cast<std::size_t>(file.gcount()), hash);
  }
  return hash;
}

}  // namespace

const std::string& program_version() {
  static const std::string kVersion = MAGPIE_VERSION;
  return kVersion;
}

const std::string& program_build() {
  static const std::string kBuild = fmt::format("{}+{:016x}", program_version(), hash_of_program());
  return kBuild;
}

}  // namespace magpie::text
