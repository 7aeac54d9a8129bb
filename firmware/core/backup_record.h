// A record in the clock's backup RAM, kept as two copies that are written in turn.
//
// A copy is: a byte of format (high nibble) and sequence number; the payload; a CRC-32 of both. A write cut
// at any byte fails its CRC and leaves the other copy.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "core/bits.h"
#include "core/hash.h"
#include "core/port.h"

namespace magpie::core {

template <std::size_t kOffset, std::size_t kCopyBytes>
class BackupRecord {
 public:
  static constexpr std::uint8_t kFormat = 1;
  static constexpr std::size_t kPayloadBytes = kCopyBytes - 5;
  static constexpr std::size_t kEnd = kOffset + 2 * kCopyBytes;
  static_assert(kEnd <= kBackupBytes && kCopyBytes <= kMaxBackupWriteBytes);

  /// Returns the newer whole payload, within `backup`, or nothing.
  std::span<const std::uint8_t> open(std::span<const std::uint8_t> backup) {
    if (backup.size() != kBackupBytes) return {};
    std::span<const std::uint8_t> newest;
    for (std::size_t copy = 0; copy < 2; ++copy) {
      const auto bytes = backup.subspan(kOffset + copy * kCopyBytes, kCopyBytes);
      std::uint32_t crc = 0;
      BitReader(bytes.last(4))(crc, 32);
      const auto sequence = static_cast<std::uint8_t>(bytes[0] % kSequences);
      if (bytes[0] / kSequences != kFormat || sequence % 2 != copy ||
          crc != crc32(bytes.first(kCopyBytes - 4))) {
        continue;
      }
      if (newest.empty() || sequence == (sequence_ + 1) % kSequences) {
        newest = bytes.subspan(1, kPayloadBytes);
        sequence_ = sequence;
      }
    }
    return newest;
  }

  /// Where to put the next payload.
  std::span<std::uint8_t> payload() { return std::span(buffer_).subspan(1, kPayloadBytes); }

  StorageCommand write() {
    sequence_ = static_cast<std::uint8_t>((sequence_ + 1) % kSequences);
    buffer_[0] = static_cast<std::uint8_t>(kFormat * kSequences + sequence_);
    const std::uint32_t crc = crc32(std::span(buffer_).first(kCopyBytes - 4));
    BitWriter(std::span(buffer_).last(4))(crc, 32);
    return {StorageCommand::Kind::write_backup, offset_of(sequence_ % 2), buffer_};
  }

  /// Spoils one copy's format byte.
  static StorageCommand invalidate(std::size_t copy) {
    static constexpr std::array<std::uint8_t, 1> kNoFormat{};
    return {StorageCommand::Kind::write_backup, offset_of(copy), kNoFormat};
  }

 private:
  static constexpr std::uint8_t kSequences = 16;
  static constexpr std::uint16_t offset_of(std::size_t copy) {
    return static_cast<std::uint16_t>(kOffset + copy * kCopyBytes);
  }

  std::array<std::uint8_t, kCopyBytes> buffer_{};
  std::uint8_t sequence_ = 0;
};

/// What either role remembers of time and of its neighbours.
using TimingRecord = BackupRecord<0, 96>;

}  // namespace magpie::core
