// In a large network a device has left the processor's caches by the time that it next wakes, and fetching
// its state one miss after another would cost more than running it.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>

namespace magpie::node {

/// Keeps its first elements inside its owner, where they are fetched with it.
template <typename Element, std::size_t kUsualMost>
using SmallVector = absl::InlinedVector<Element, kUsualMost>;

/// Only a hint, so the range need not be valid.
inline void prefetch(const void* start, std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  for (std::size_t offset = 0; offset < bytes; offset += kCacheLine) {
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::size_t>(start) + offset));
  }
}

}  // namespace magpie::node
