// Power is cut after every byte of every kind of commit; the next boot must see the old state or the new.
#include <gtest/gtest.h>

#include <bitset>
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

/// Stores as an owner must, on flash whose `bad` pages take no write. Returns the number of erases.
int store_despite(std::bitset<kFlashPages> bad, FlashRecord& flash_record, Memory& memory,
                  const Bytes& payload) {
  int erases = 0;
  do {
    for (; !flash_record.has_room(1); ++erases) {
      memory.apply(flash_record.erase_spare());
      flash_record.notice({});
    }
    const StorageCommand command = append(flash_record, payload);
    const bool fails = !command.bytes.empty() && bad[command.offset / kFlashPageBytes];
    if (!fails) memory.apply(command);
    flash_record.notice({.flash_failed = fails});
  } while (flash_record.lacks_newest());
  return erases;
}

TEST(FlashRecord, KeepsTheNewestStateWhileAnyPageIsGoodAndNoStateAfterwards) {
  for (unsigned bad = 0; bad < 1U << kFlashPages; ++bad) {
    for (const int fails_from : {1, 3, 8, 11}) {
      for (const bool reboots : {false, true}) {
        Memory memory;
        FlashRecord flash_record(0, kFlashPages);
        flash_record.open(memory.flash);
        for (int number = 1; number <= 26; ++number) {
          if (reboots) (flash_record = FlashRecord(0, kFlashPages)).open(memory.flash);
          const Bytes payload = numbered_payload(number, FlashRecord::kMaxPayloadBytes);
          const unsigned bad_now = number >= fails_from ? bad : 0;
          // Each page gets at most two tries.
          ASSERT_LE(store_despite(bad_now, flash_record, memory, payload), 2 * static_cast<int>(kFlashPages));
          const bool none_left = bad_now + 1 == 1U << kFlashPages;
          const auto found = FlashRecord(0, kFlashPages).open(memory.flash);
          ASSERT_EQ(Bytes(found.begin(), found.end()), none_left ? Bytes{} : payload)
              << bad << ", " << number;
          ASSERT_EQ(flash_record.worn_out(), none_left);
        }
      }
    }
  }
}

TEST(FlashRecord, APageThatWillNotEraseGivesWayToTheReserve) {
  Memory memory;
  memory.flash[kFlashPageBytes] = 0;
  FlashRecord flash_record(0, kFlashPages);
  flash_record.open(memory.flash);
  const Bytes payload = numbered_payload(1, FlashRecord::kMaxPayloadBytes);
  while (flash_record.has_room(1)) memory.apply(append(flash_record, payload));
  for (int attempt = 0; attempt < 2; ++attempt) {
    ASSERT_FALSE(flash_record.has_room(1));
    EXPECT_EQ(flash_record.erase_spare().offset, kFlashPageBytes);
    flash_record.notice({.flash_failed = true});
  }
  const StorageCommand moved = append(flash_record, payload);
  EXPECT_EQ(moved.offset, 2 * kFlashPageBytes);
  memory.apply(moved);
  EXPECT_TRUE(FlashRecord(kOverflowFirstPage).open(memory.flash).empty())
      << "not the record of that page's owner";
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
