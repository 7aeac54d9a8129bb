// In a large network a device has left the processor's caches by the time that it next wakes, and fetching
// its state one miss after another would cost more than running it.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>

namespace magpie::node {

/// Keeps its first elements inside its owner, where they are fetched with it.
template <typename Element, std::size_t kUsualMost>
using SmallVector = absl::InlinedVector<Element, kUsualMost>;

inline constexpr std::size_t kCacheLine = 64;

/// Only a hint, so the address need not be valid.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  // GCC drops every call to a function that does nothing but prefetch.
  asm volatile("");
}

template <typename Object>
void prefetch(const Object& object) {
  const auto* const start = reinterpret_cast<const char*>(&object);
  for (std::size_t offset = 0; offset < sizeof(Object); offset += kCacheLine) prefetch_line(start + offset);
  prefetch_line(start + sizeof(Object) - 1);
}

}  // namespace magpie::node
