#include "node/archive.h"

#include <lz4.h>

#include <cstring>
#include <memory>
#include <stdexcept>

namespace magpie::node {

/// Packed bytes begin with their unpacked size.
using UnpackedSize = std::uint32_t;
/// LZ4's best.
constexpr std::size_t kMostShrinkage = 255;

/// Most of a state is erased flash, which the hastiest search still finds.
constexpr int kHaste = 16;

Archive::Archive(std::string_view packed) : restoring_(true) {
  UnpackedSize size = 0;
  require(packed.size() >= sizeof size);
  std::memcpy(&size, packed.data(), sizeof size);
  packed.remove_prefix(sizeof size);
  require(size <= packed.size() * kMostShrinkage && size <= LZ4_MAX_INPUT_SIZE);
  bytes_.resize(size);
  const auto whole = static_cast<int>(size);
  require(LZ4_decompress_safe(packed.data(), bytes_.data(), static_cast<int>(packed.size()), whole) == whole);
}

std::string Archive::packed() const {
  if (bytes_.size() > LZ4_MAX_INPUT_SIZE)
    throw std::runtime_error("the run's state is too large to be saved");
  const auto size = static_cast<UnpackedSize>(bytes_.size());
  const int room = LZ4_compressBound(static_cast<int>(size));
  const auto buffer = std::make_unique_for_overwrite<char[]>(sizeof size + room);  // NOLINT(*-avoid-c-arrays)
  std::memcpy(buffer.get(), &size, sizeof size);
  return {buffer.get(), sizeof size + LZ4_compress_fast(bytes_.data(), buffer.get() + sizeof size,
                                                        static_cast<int>(size), room, kHaste)};
}

void Archive::pass_bytes(std::span<std::byte> memory) {
  if (memory.empty()) return;
  if (!restoring_) {
    bytes_.append(reinterpret_cast<const char*>(memory.data()), memory.size());
    return;
  }
  require(memory.size() <= bytes_.size() - read_);
  std::memcpy(memory.data(), bytes_.data() + read_, memory.size());
  read_ += memory.size();
}

void Archive::require(bool fits) {
  if (!fits) throw std::runtime_error("a saved state does not fit this run");
}

}  // namespace magpie::node
