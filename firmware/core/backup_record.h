// A record in the clock's backup RAM, kept as two copies that are written in turn.
//
// A copy is: a byte of format (high nibble) and sequence number; the payload; a CRC-32 of both. A write cut
// at any byte fails its CRC and leaves the other copy.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/assert.h"
#include "core/port.h"

namespace magpie::core {

/// Each role's record of time and neighbours starts at zero. What follows it belongs to `reliable`.
inline constexpr std::size_t kReporterCopyBytes = 96;
inline constexpr std::size_t kReporterRecordEnd = 2 * kReporterCopyBytes;

class BackupRecord {
 public:
  static constexpr std::uint8_t kFormat = 1;

  /// `copy_bytes` is at most kReporterCopyBytes, and five more than the payload.
  BackupRecord(std::size_t offset, std::size_t copy_bytes) : offset_(offset), copy_bytes_(copy_bytes) {
    MAGPIE_ASSERT(copy_bytes > kCrcBytes && copy_bytes <= buffer_.size() &&
                  offset + 2 * copy_bytes <= kBackupBytes);
  }

  /// Returns the newer whole payload, within `backup`, or nothing.
  std::span<const std::uint8_t> open(std::span<const std::uint8_t> backup);
  /// Where to put the next payload.
  std::span<std::uint8_t> payload() { return std::span(buffer_).subspan(1, copy_bytes_ - 1 - kCrcBytes); }
  StorageCommand write();
  /// After a clock failure, which the RAM may have outlived: spoils both copies' format bytes, and only then
  /// clears the flag, so that nothing old is mistaken for current.
  [[nodiscard]] std::array<StorageCommand, 3> discard() const;

 private:
  static constexpr std::size_t kCrcBytes = 4;
  static constexpr std::uint8_t kSequences = 16;

  [[nodiscard]] std::uint16_t offset_of(std::size_t copy) const {
    return static_cast<std::uint16_t>(offset_ + copy * copy_bytes_);
  }

  std::size_t offset_;
  std::size_t copy_bytes_;
  std::array<std::uint8_t, kReporterCopyBytes> buffer_{};
  std::uint8_t sequence_ = 0;
};

}  // namespace magpie::core
