// Power is cut after every byte of every kind of commit; the next boot must see the old state or the new.
#include <gtest/gtest.h>

#include <vector>

#include "core/backup_record.h"
#include "core/flash_record.h"
#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

using Bytes = std::vector<std::uint8_t>;

Bytes numbered_payload(int number, std::size_t size) {
  Bytes payload(size);
  // Erased-looking words and false headers are the bytes most likely to fool a scan.
  const Bytes tricky{0xFF, 0xFF, 0xFF, 0xFF, 0xA7, 1, 1, 0};
  for (std::size_t i = 0; i < size; ++i) payload[i] = tricky[i % tricky.size()];
  payload[0] = static_cast<std::uint8_t>(number);
  return payload;
}

Bytes flash_record_state(const Memory& memory) {
  const auto payload = FlashRecord().open(memory.flash);
  return {payload.begin(), payload.end()};
}

StorageCommand append(FlashRecord& flash_record, const Bytes& payload) {
  std::copy(payload.begin(), payload.end(), flash_record.payload().begin());
  return flash_record.append(payload.size());
}

void reboot_and_append(Memory& memory, const Bytes& payload) {
  FlashRecord flash_record;
  flash_record.open(memory.flash);
  if (!flash_record.has_room(1)) memory.apply(flash_record.erase_spare());
  memory.apply(append(flash_record, payload));
}

TEST(FlashRecord, ACutAtAnyByteOfAnAppendOrEraseLeavesTheOldStateOrTheNew) {
  Memory memory;
  FlashRecord flash_record;
  flash_record.open(memory.flash);
  Bytes old_state;
  int erases = 0;
  for (int number = 1; number <= 32; ++number) {
    const bool erase = !flash_record.has_room(1);
    const Bytes new_state =
        erase ? old_state : numbered_payload(number, number % 3 == 0 ? 24 : FlashRecord::kMaxPayloadBytes);
    const StorageCommand command = erase ? flash_record.erase_spare() : append(flash_record, new_state);
    erases += erase ? 1 : 0;
    for (std::size_t cut = 0; cut < Memory::length(command); ++cut) {
      Memory torn = memory;
      torn.apply(command, cut);
      const Bytes found = flash_record_state(torn);
      ASSERT_TRUE(found == old_state || found == new_state) << "record " << number << ", byte " << cut;
      if (cut % 16 != 1) continue;
      reboot_and_append(torn, numbered_payload(99, 40));
      ASSERT_EQ(flash_record_state(torn), numbered_payload(99, 40));
    }
    memory.apply(command);
    ASSERT_EQ(flash_record_state(memory), new_state);
    old_state = new_state;
  }
  EXPECT_GE(erases, 2);
}

TEST(FlashRecord, DamageToOlderRecordsIsHarmless) {
  Memory memory;
  for (int number = 1; number <= 3; ++number) reboot_and_append(memory, numbered_payload(number, 20));
  for (std::size_t at = 0; at < 64; ++at) {
    Memory damaged = memory;
    damaged.flash.at(at) ^= 0x10;
    ASSERT_EQ(flash_record_state(damaged), numbered_payload(3, 20));
  }
}

TEST(FlashRecord, DamageBeyondOneRecordGivesNoStateRatherThanAnOldOne) {
  Memory memory;
  for (int number = 1; number <= 3; ++number) reboot_and_append(memory, numbered_payload(number, 20));
  memory.flash[40] ^= 1;
  memory.flash[72] ^= 1;
  EXPECT_TRUE(flash_record_state(memory).empty());
  reboot_and_append(memory, numbered_payload(4, 20));
  EXPECT_EQ(flash_record_state(memory), numbered_payload(4, 20));
}

Bytes backup_state(const Memory& memory) {
  const auto payload = BackupRecord(0, kReporterCopyBytes).open(memory.backup);
  return {payload.begin(), payload.end()};
}

TEST(BackupRecord, ACutAtAnyByteLeavesTheOldStateOrTheNewAcrossTheSequenceWrap) {
  Memory memory;
  Bytes old_state;
  for (int number = 1; number <= 36; ++number) {
    BackupRecord record(0, kReporterCopyBytes);
    record.open(memory.backup);
    const Bytes new_state(record.payload().size(), static_cast<std::uint8_t>(number));
    std::copy(new_state.begin(), new_state.end(), record.payload().begin());
    const StorageCommand command = record.write();
    for (std::size_t cut = 0; cut < command.bytes.size(); ++cut) {
      Memory torn = memory;
      torn.apply(command, cut);
      const Bytes found = backup_state(torn);
      ASSERT_TRUE(found == old_state || found == new_state) << "record " << number << ", byte " << cut;
    }
    memory.apply(command);
    ASSERT_EQ(backup_state(memory), new_state);
    old_state = new_state;
  }
  for (const StorageCommand& command : BackupRecord(0, kReporterCopyBytes).discard()) memory.apply(command);
  EXPECT_TRUE(backup_state(memory).empty());
}

}  // namespace
}  // namespace magpie::core::testing
