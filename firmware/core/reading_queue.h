// Readings that wait for their slot, or with `reliable` for a sink's confirmation.
//
// With `reliable`, the newest few live in a ring in backup RAM. Flash is written only when more than those
// pile up, which takes an absent sink, and no more once the queue is full. When they were taken is only in
// RAM, so a reading that has been through a brownout has no age.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/backup_record.h"
#include "core/flash_record.h"
#include "core/messages.h"
#include "core/turn.h"

namespace magpie::core {

class ReadingQueue {
 public:
  static constexpr std::uint8_t kCapacity = 128;
  static constexpr std::size_t kHeaderCopyBytes = 13;

  /// At boot, for a queue that is stored. Returns the readings that it knows to have lost.
  Drop open(const Event& boot);
  [[nodiscard]] std::uint8_t size() const { return size_; }
  FlashRecord& overflow() { return overflow_; }
  /// Writes again what flash did not take, once there is room.
  void mend(Turn& turn);

  /// Stores a reading, with up to three storage commands. A full queue drops the newest, so that the
  /// numbers that the sink sees have no gaps. An empty queue that never held one starts at `first_number`.
  void push(Turn& turn, std::uint16_t reading, std::uint32_t first_number, LocalTime taken = {});
  /// Fills a packet with the oldest readings.
  void load_packet(Data& data);
  /// The sink has every reading before `next`.
  void confirm(Turn& turn, std::uint32_t next);

  /// The next packet: the oldest readings, with their ages if there is a period. A queue that is not stored
  /// forgets them. One that has no home sends none, and only announces where its numbers start.
  void compose(const Turn& turn, Data& data);
  void on_confirmation(Turn& turn, const Confirmation& confirmation);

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
  std::array<std::uint32_t, kCapacity> taken_{};  ///< On the local clock, in units of an Age.
  std::array<std::uint8_t, 2> slot_bytes_{};
  /// The sink whose mark is in step with these numbers. Only it may leave readings out as repeats.
  std::optional<NodeId> home_;
  std::uint32_t first_ = 0;
  std::uint8_t size_ = 0;
  std::uint8_t in_ring_ = 0;
  std::uint8_t sent_ = 0;        ///< How many of the oldest may have reached the sink already.
  std::uint8_t untimed_ = 0;     ///< How many of the oldest are from before this boot.
  std::uint8_t unanswered_ = 0;  ///< Packets since the last confirmation that asked for one.
  bool stored_ = false;
  bool numbered_ = false;
};

}  // namespace magpie::core
