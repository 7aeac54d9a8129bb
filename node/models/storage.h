// What outlives a brownout: the clock's backup RAM, and flash.
#pragma once

#include <array>
#include <bitset>
#include <span>

#include "node/hardware.h"
#include "node/messages.h"
#include "node/random.h"

namespace magpie::node {

class Storage {
 public:
  Storage(const Hardware& hardware, std::uint64_t seed, NodeId device);

  [[nodiscard]] std::span<const std::uint8_t> backup() const { return backup_; }
  [[nodiscard]] std::span<const std::uint8_t> flash() const { return flash_; }

  /// Throws std::logic_error for a command that is out of range or misaligned: a bug in the firmware.
  [[nodiscard]] Nanos duration(const core::StorageCommand& command) const;
  /// Applies as much of a command as `elapsed` allows. A flash word that is not erased, or whose page
  /// is worn out, keeps its bytes.
  record::Commit apply(const core::StorageCommand& command, Nanos elapsed);

  /// Fills backup RAM with the garbage that it holds at power-on.
  void lose_backup();
  void corrupt(const input::CorruptStorage& fault);
  void read_meters(DeviceSnapshot& snapshot) const;
  void archive(auto& archive) {
    archive(random_, backup_, backup_written_, flash_, flash_written_, erases_, earlier_erases_,
            programmed_bytes_);
  }

 private:
  void write_backup(std::size_t offset, std::span<const std::uint8_t> bytes, record::Commit& commit);
  void program(std::size_t offset, std::span<const std::uint8_t> bytes, record::Commit& commit);

  Nanos backup_byte_time_, flash_word_time_, flash_erase_time_;
  std::uint32_t endurance_;
  Random random_;
  std::array<std::uint8_t, core::kBackupBytes> backup_{};
  std::bitset<core::kBackupBytes> backup_written_;
  std::array<std::uint8_t, core::kFlashBytes> flash_{};
  std::bitset<core::kFlashBytes> flash_written_;
  std::array<std::uint64_t, core::kFlashPages> erases_{};
  std::uint64_t earlier_erases_ = 0;  ///< Of boards that it has replaced.
  std::uint64_t programmed_bytes_ = 0;
};

}  // namespace magpie::node
