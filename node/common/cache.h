// In a large network a device has left the processor's caches by the time that it next wakes, and fetching
// its state one miss after another would cost more than running it.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>

namespace magpie::node {

/// Keeps its first elements inside its owner, where they are fetched with it.
template <typename Element, std::size_t kUsualMost>
using SmallVector = absl::InlinedVector<Element, kUsualMost>;

/// Only a hint, so the address need not be valid.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  // GCC drops every call to a function that does nothing but prefetch.
  asm volatile("");
}

}  // namespace magpie::node
