// In a large network a device has left the processor's caches by the time that it next wakes, and fetching
// its state one miss after another would cost more than running it.
#pragma once

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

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

/// Ranges to fetch a few lines at a time, since asking for all at once stalls the processor. Fetching is
/// only a hint, so they need not be valid.
class Trickle {
 public:
  /// Ranges past its room are left out.
  void add(const void* start, std::size_t bytes) {
    const auto address = reinterpret_cast<std::uintptr_t>(start);
    if (count_ < ranges_.size()) ranges_[count_++] = {address, address + bytes};
  }
  [[nodiscard]] bool empty() const { return count_ == 0; }

  /// Starts on the range that was added last.
  void step() {
    constexpr std::size_t kLinesPerStep = 24;
    if (empty()) return;
    Range& range = ranges_[count_ - 1];
    const std::uintptr_t end = std::min(range.end, range.next + kLinesPerStep * kCacheLine);
    for (std::uintptr_t line = range.next; line < end; line += 3 * kCacheLine) {
      prefetch_line(reinterpret_cast<const void*>(line));
      prefetch_line(reinterpret_cast<const void*>(line + kCacheLine));
      prefetch_line(reinterpret_cast<const void*>(line + 2 * kCacheLine));
    }
    range.next = end;
    if (end == range.end) --count_;
  }
  void finish() {
    while (!empty()) step();
  }

 private:
  struct Range {
    std::uintptr_t next, end;
  };
  std::array<Range, 12> ranges_;  // NOLINT(*-member-init): one is made for many an event, and left empty.
  std::size_t count_ = 0;
};

}  // namespace magpie::node
