// The few C library routines that compiled code calls. An image links no C library.
#include <cstddef>
#include <cstdint>

namespace {

using AliasingWord [[gnu::may_alias]] = std::uint32_t;
constexpr std::size_t kWord = sizeof(AliasingWord);
/// Four words, to share the cost of a loop among.
struct [[gnu::may_alias]] Block {
  std::uint32_t first, second, third, fourth;
};

/// The Cortex-M0+ faults on a word that is not aligned.
[[gnu::always_inline]] inline bool word_aligned(const void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer) % kWord == 0;
}

}  // namespace

extern "C" {

void* memcpy(void* destination, const void* source, std::size_t size) {
  auto* to = static_cast<std::uint8_t*>(destination);
  const auto* from = static_cast<const std::uint8_t*>(source);
  std::size_t done = 0;
  if (word_aligned(to) && word_aligned(from)) {
    for (const std::size_t whole = size / kWord * kWord; done != whole; done += kWord) {
      *reinterpret_cast<AliasingWord*>(to + done) = *reinterpret_cast<const AliasingWord*>(from + done);
    }
  }
  for (; done != size; ++done) to[done] = from[done];
  return destination;
}

void* memmove(void* destination, const void* source, std::size_t size) {
  auto* to = static_cast<std::uint8_t*>(destination);
  const auto* from = static_cast<const std::uint8_t*>(source);
  if (to <= from) {
    for (std::size_t index = 0; index != size; ++index) to[index] = from[index];
  } else {
    while (size-- != 0) to[size] = from[size];
  }
  return destination;
}

void* memset(void* destination, int value, std::size_t size) {
  auto* to = static_cast<std::uint8_t*>(destination);
  const auto byte = static_cast<std::uint8_t>(value);
  const std::uint32_t word = byte * 0x01010101U;
  for (; size != 0 && !word_aligned(to); --size) *to++ = byte;
  for (std::uint8_t* const end = to + size / sizeof(Block) * sizeof(Block); to != end; to += sizeof(Block)) {
    auto& block = *reinterpret_cast<Block*>(to);
    block.first = block.second = block.third = block.fourth = word;
  }
  for (size %= sizeof(Block); size >= kWord; size -= kWord, to += kWord)
    *reinterpret_cast<AliasingWord*>(to) = word;
  while (size-- != 0) *to++ = byte;
  return destination;
}

int memcmp(const void* left, const void* right, std::size_t size) {
  const auto* a = static_cast<const std::uint8_t*>(left);
  const auto* b = static_cast<const std::uint8_t*>(right);
  for (std::size_t index = 0; index != size; ++index) {
    if (a[index] != b[index]) return a[index] - b[index];
  }
  return 0;
}
}
