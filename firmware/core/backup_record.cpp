#include "core/backup_record.h"

#include "core/bits.h"
#include "core/hash.h"

namespace magpie::core {

std::span<const std::uint8_t> BackupRecord::open(std::span<const std::uint8_t> backup) {
  if (backup.size() != kBackupBytes) return {};
  std::span<const std::uint8_t> newest;
  for (std::size_t copy = 0; copy < 2; ++copy) {
    const auto bytes = backup.subspan(offset_of(copy), copy_bytes_);
    const auto covered = bytes.first(copy_bytes_ - kCrcBytes);
    std::uint32_t crc = 0;
    BitReader(bytes.last(kCrcBytes))(crc, 32);
    const auto sequence = static_cast<std::uint8_t>(bytes[0] % kSequences);
    if (bytes[0] / kSequences != kFormat || sequence % 2 != copy || crc != crc32(covered)) continue;
    if (newest.empty() || sequence == (sequence_ + 1) % kSequences) {
      newest = covered.subspan(1);
      sequence_ = sequence;
    }
  }
  return newest;
}

StorageCommand BackupRecord::write() {
  sequence_ = static_cast<std::uint8_t>((sequence_ + 1) % kSequences);
  const auto bytes = std::span(buffer_).first(copy_bytes_);
  bytes[0] = static_cast<std::uint8_t>(kFormat * kSequences + sequence_);
  const std::uint32_t crc = crc32(bytes.first(copy_bytes_ - kCrcBytes));
  BitWriter(bytes.last(kCrcBytes))(crc, 32);
  return {StorageCommand::Kind::write_backup, offset_of(sequence_ % 2), bytes};
}

std::array<StorageCommand, 3> BackupRecord::discard() const {
  static constexpr std::array<std::uint8_t, 1> kNoFormat{};
  return {{{StorageCommand::Kind::write_backup, offset_of(0), kNoFormat},
           {StorageCommand::Kind::write_backup, offset_of(1), kNoFormat},
           {.kind = StorageCommand::Kind::clear_clock_failure}}};
}

}  // namespace magpie::core
