// Readings that wait for the sink's confirmation (extension `reliable`).
//
// The newest few live in a ring in backup RAM. Flash is written only when more than those pile up, which
// takes an absent sink, and no more once the queue is full.
#pragma once

#include <array>
#include <cstdint>

#include "core/backup_record.h"
#include "core/flash_record.h"
#include "core/messages.h"
#include "core/turn.h"

namespace magpie::core {

class ReadingQueue {
 public:
  static constexpr std::uint8_t kCapacity = 128;
  static constexpr std::size_t kHeaderCopyBytes = 13;

  /// At boot.
  void open(const Event& boot);
  [[nodiscard]] std::uint8_t size() const { return size_; }
  FlashRecord& overflow() { return overflow_; }

  /// Stores a reading, with up to three storage commands. A full queue drops the newest, so that the
  /// numbers that the sink sees have no gaps. An empty queue that never held one starts at `first_number`.
  void push(Turn& turn, std::uint16_t reading, std::uint32_t first_number);
  /// Fills a packet with the oldest readings.
  void load_packet(Data& data);
  /// The sink has every reading before `next`.
  void confirm(Turn& turn, std::uint32_t next);

 private:
  static constexpr std::size_t kRingOffset = kReporterRecordEnd + 2 * kHeaderCopyBytes;
  static constexpr std::uint32_t kRingSlots = (kBackupBytes - kRingOffset) / 2;

  std::uint16_t& value(std::uint32_t number) { return values_[number % kCapacity]; }
  /// The number of the oldest reading that is only in the ring.
  [[nodiscard]] std::uint32_t ring_start() const { return first_ + size_ - in_ring_; }
  std::uint16_t ring_check();
  void write_header(Turn& turn);
  void spill(Turn& turn);
  bool load_overflow(const Event& boot);
  void discard(std::uint8_t oldest);

  BackupRecord header_{kReporterRecordEnd, kHeaderCopyBytes};
  FlashRecord overflow_{kOverflowFirstPage};
  std::array<std::uint16_t, kCapacity> values_{};
  std::array<std::uint8_t, 2> slot_bytes_{};
  std::uint32_t first_ = 0;
  std::uint8_t size_ = 0;
  std::uint8_t in_ring_ = 0;
  std::uint8_t sent_ = 0;  ///< How many of the oldest may have reached the sink already.
  bool numbered_ = false;
};

}  // namespace magpie::core
