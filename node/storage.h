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

  [[nodiscard]] std::span<const std::uint8_t> backup() const { return {cells_.data(), core::kBackupBytes}; }
  [[nodiscard]] std::span<const std::uint8_t> flash() const {
    return {cells_.data() + core::kBackupBytes, core::kFlashBytes};
  }

  /// Throws std::logic_error for a command that is out of range or misaligned: a bug in the firmware.
  [[nodiscard]] Nanos duration(const core::StorageCommand& command) const;
  /// Applies as much of a command as `elapsed` allows. A flash word that is not erased, or whose page
  /// is worn out, keeps its bytes.
  record::Commit apply(const core::StorageCommand& command, Nanos elapsed);

  /// Fills backup RAM with the garbage that it holds at power-on.
  void lose_backup();
  void corrupt(const input::CorruptStorage& fault);
  void read_meters(DeviceSnapshot& snapshot) const;

 private:
  static constexpr std::size_t kCells = core::kBackupBytes + core::kFlashBytes;

  void put(std::size_t cell, std::uint8_t value, record::Commit& commit);
  void program(std::size_t offset, std::span<const std::uint8_t> bytes, record::Commit& commit);

  Nanos backup_byte_time_, flash_word_time_, flash_erase_time_;
  std::uint32_t endurance_;
  Random random_;
  std::array<std::uint8_t, kCells> cells_{};  ///< Backup RAM, then flash.
  std::bitset<kCells> written_;
  std::array<std::uint64_t, core::kFlashPages> erases_{};
  std::uint64_t programmed_bytes_ = 0;
};

}  // namespace magpie::node
