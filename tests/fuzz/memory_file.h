#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <stdexcept>
#include <string>

#include "fuzz/targets.h"

namespace magpie::fuzz {

/// A path to these bytes, until the next call. Readers open a path, and more than once.
inline std::string file_in_memory(Bytes content) {
  static const int kFile = memfd_create("input", 0);
  if (ftruncate(kFile, 0) != 0 || pwrite(kFile, content.data(), content.size(), 0) != std::ssize(content))
    throw std::runtime_error("cannot hold the input in memory");
  return "/proc/self/fd/" + std::to_string(kFile);
}

}  // namespace magpie::fuzz
