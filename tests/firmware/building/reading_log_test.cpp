#include "building/reading_log.h"

#include <gtest/gtest.h>

#include <memory>
#include <numeric>
#include <set>
#include <vector>

#include "core/bits.h"
#include "firmware/building/fixtures.h"

namespace magpie::building {
namespace {

using core::seconds;
using core::StorageCommand;
using Values = std::vector<std::uint16_t>;

constexpr Duration kPeriod = seconds(300);

Values run_of(int first, int count) {
  Values values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

/// A log on flash that can wear out, or lose power after any byte.
struct Logger {
  explicit Logger(std::uint8_t further = 0) : further_values(further) { reboot(false); }

  core::Drop reboot(bool keeps_backup, std::uint32_t entropy = 0) {
    std::array<std::uint8_t, 32> record{};
    if (keeps_backup) {
      core::BitWriter writer(record);
      log->stored_fields(writer);
    }
    log = std::make_shared<ReadingLog>(further_values);
    core::BitReader reader(record);
    log->stored_fields(reader);
    return log->open(memory.flash, keeps_backup, entropy);
  }

  /// Runs its commands until there are no more, or `bytes` have been written.
  void flush(std::size_t bytes = SIZE_MAX) {
    for (bool failed = false;;) {
      core::Turn turn = bench.turn(now);
      bench.event.flash_failed = failed;
      log->verify(bench.event);
      log->store(turn);
      if (!turn.stores()) return;
      const StorageCommand& command = bench.commands.storage[0];
      const std::size_t page = command.offset / core::kFlashPageBytes;
      erases.at(page) += command.kind == StorageCommand::Kind::erase_flash ? 1 : 0;
      failed = command.kind == StorageCommand::Kind::program_flash && worn.contains(page);
      if (!failed) memory.apply(command, bytes);
      if (bytes <= core::testing::Memory::length(command)) return;
      bytes -= core::testing::Memory::length(command);
    }
  }

  void take(int count) {
    for (; count > 0; --count) {
      now = now + kPeriod;
      log->add(taken, {now}, further_of(taken));
      ++taken;
      flush();
    }
  }
  void confirm(std::size_t count) {
    log->confirm(count);
    flush();
  }
  void take_and_confirm(int count) {
    for (; count > 0; --count) {
      take(1);
      confirm(1);
    }
  }

  [[nodiscard]] core::FurtherValues further_of(std::uint16_t value) const {
    core::FurtherValues further;
    for (; value >= several_from && further.count < further_values; ++further.count)
      further.values.at(further.count) = static_cast<std::uint16_t>(value + 1000 * (further.count + 1));
    return further;
  }

  [[nodiscard]] Values queue() const {
    Values values;
    for (std::size_t i = 0; i < log->size(); ++i) {
      const Batch batch = log->batch(i, {now}, kPeriod);
      values.push_back(batch.values[0]);
      EXPECT_EQ(batch.further[0], further_of(batch.values[0]));
    }
    return values;
  }

  std::uint8_t further_values;
  std::uint16_t several_from = 0;  ///< Earlier readings had one value.
  core::testing::Bench bench{testing::chip_config(2, 5)};
  core::testing::Memory memory;
  std::shared_ptr<ReadingLog> log;
  std::set<std::size_t> worn;
  std::array<int, core::kFlashPages> erases{};
  Duration now;
  std::uint16_t taken = 0;
};

TEST(ReadingLog, AFullQueueOutlastsTheBackupRamWhereverTheRingStands) {
  for (const int confirmed : {0, 1, 127, 128, 300, 511, 512, 700}) {
    Logger logger;
    logger.take_and_confirm(confirmed);
    logger.take(ReadingLog::kCapacity);
    ASSERT_TRUE(logger.log->full());
    EXPECT_EQ(logger.reboot(false).count, 0);
    EXPECT_EQ(logger.queue(), run_of(confirmed, ReadingLog::kCapacity)) << confirmed;
    EXPECT_EQ(logger.log->batch(0, {logger.now}, kPeriod).first, static_cast<std::uint32_t>(confirmed));
  }
}

TEST(ReadingLog, HoldsHalfAsManyReadingsOfSeveralValues) {
  for (const int confirmed : {0, 63, 64, 255, 300}) {
    Logger logger(3);
    logger.take_and_confirm(confirmed);
    logger.take(ReadingLog::kCapacity / 2);
    ASSERT_TRUE(logger.log->full());
    EXPECT_EQ(logger.reboot(false).count, 0);
    EXPECT_EQ(logger.queue(), run_of(confirmed, ReadingLog::kCapacity / 2)) << confirmed;
  }
}

TEST(ReadingLog, KeepsItsQueueWhenItIsProvisionedForMoreValues) {
  Logger logger;
  logger.take(301);
  logger.further_values = 2;
  logger.several_from = 301;
  logger.reboot(false);
  logger.take(41);
  EXPECT_TRUE(logger.log->full());
  EXPECT_EQ(logger.reboot(false).count, 0);
  EXPECT_EQ(logger.queue(), run_of(0, 342));
  EXPECT_EQ(logger.log->batch(299, {logger.now}, kPeriod).count, 2);
}

TEST(ReadingLog, DamageToAnyValueCostsThatWholeReading) {
  for (std::size_t byte = 0; byte < 28; byte = byte == 11 ? 16 : byte + 1) {
    Logger logger(3);
    logger.take(3);
    logger.memory.flash.at(2 * ReadingLog::kEntryBytes + byte) ^= 0x10U;
    EXPECT_EQ(logger.reboot(false), (core::Drop{1, core::DropCause::storage_damaged})) << byte;
    EXPECT_EQ(logger.queue(), (Values{0, 2}));
  }
}

TEST(ReadingLog, AgesLastAsLongAsTheClockAndAreThenCalledUnknown) {
  Logger logger;
  logger.take(3);
  logger.reboot(true);
  const Batch timed = logger.log->batch(0, {logger.now + seconds(10)}, kPeriod);
  EXPECT_EQ(Batch::kAgeUnit * timed.age, seconds(610));
  EXPECT_EQ(timed.count, 3);

  logger.reboot(false);
  logger.now = {};
  logger.take(2);
  const Batch old = logger.log->batch(0, {logger.now}, kPeriod);
  EXPECT_EQ(old.age, Batch::kUnknownAge);
  EXPECT_EQ(old.count, 3);
  EXPECT_EQ(Batch::kAgeUnit * logger.log->batch(3, {logger.now}, kPeriod).age, kPeriod);
}

TEST(ReadingLog, ANightEndsABatchSinceTheSinkSpacesReadingsByThePeriod) {
  Logger logger;
  logger.take(2);
  logger.now = logger.now + seconds(50'000);
  logger.take(20);
  EXPECT_EQ(logger.log->batch(0, {logger.now}, kPeriod).count, 2);
  EXPECT_EQ(logger.log->batch(2, {logger.now}, kPeriod).count, 8);
}

TEST(ReadingLog, ACutAtAnyByteLosesAtMostTheReadingBeingWrittenAndCountsIt) {
  constexpr std::size_t kWritten = 12;
  for (std::size_t bytes = 0; bytes <= kWritten; ++bytes) {
    Logger logger;
    logger.take_and_confirm(5);
    logger.take(3);
    logger.log->add(logger.taken++, {logger.now});
    logger.flush(bytes);
    const core::Drop drop = logger.reboot(false);
    EXPECT_EQ(logger.queue(), run_of(5, bytes == kWritten ? 4 : 3)) << bytes;
    EXPECT_EQ(drop.count, bytes > 0 && bytes < kWritten ? 1 : 0) << bytes;
    EXPECT_EQ(logger.reboot(true).count, 0) << "counted twice";
  }
}

TEST(ReadingLog, ACutEraseLosesNothing) {
  for (const std::size_t bytes : {1, 16, 17, 1000, 2047}) {
    Logger logger;
    logger.take_and_confirm(500);
    logger.take(11);
    logger.log->add(logger.taken++, {logger.now});
    logger.flush(12 + bytes);
    logger.reboot(false);
    logger.take(2);
    logger.reboot(false);
    EXPECT_EQ(logger.queue(), run_of(500, 14)) << bytes;
  }
}

TEST(ReadingLog, DamageToAnyByteCostsThatReadingAloneAndIsCounted) {
  for (std::size_t byte = 0; byte < 12; ++byte) {
    Logger logger;
    logger.take_and_confirm(1);
    logger.take(3);
    logger.memory.flash.at(2 * ReadingLog::kEntryBytes + byte) ^= 0x10U;
    EXPECT_EQ(logger.reboot(false), (core::Drop{1, core::DropCause::storage_damaged}));
    EXPECT_EQ(logger.queue(), (Values{1, 3}));
  }
}

TEST(ReadingLog, MovesOnFromWornPages) {
  Logger logger;
  logger.worn = {0, 2};
  logger.take_and_confirm(1000);
  logger.take(100);
  EXPECT_EQ(logger.reboot(false).count, 0);
  EXPECT_EQ(logger.queue(), run_of(1000, 100));
}

TEST(ReadingLog, WithNoGoodPageItQueuesInRamAndCountsWhatABrownoutTakes) {
  Logger logger;
  logger.worn = {0, 1, 2, 3};
  logger.take_and_confirm(4);
  logger.take(3);
  EXPECT_EQ(logger.queue(), run_of(4, 3));
  EXPECT_EQ(logger.reboot(true), (core::Drop{3, core::DropCause::storage_failed}));
  logger.take(1);
  EXPECT_EQ(logger.log->batch(0, {logger.now}, kPeriod).first, 7U);
}

TEST(ReadingLog, DrawsWhereItsNumbersStartOnlyIfNothingTellsWhichWereUsed) {
  Logger logger;
  logger.reboot(false, 5 << 23U | 1234);
  logger.take(2);
  for (const bool keeps_backup : {true, false}) {
    logger.reboot(keeps_backup, 99);
    EXPECT_EQ(logger.log->batch(0, {logger.now}, kPeriod).sequence(1), 6 * Batch::kSequences + 1235);
  }
}

TEST(ReadingLog, SkipsTheNumbersOfAPageThatItCanNoLongerRead) {
  Logger logger;
  logger.take_and_confirm(ReadingLog::kPageEntries + 2);
  for (const std::size_t entry : {0, 1})
    logger.memory.flash.at(core::kFlashPageBytes + entry * ReadingLog::kEntryBytes) ^= 1U;
  logger.reboot(false);
  logger.take(1);
  EXPECT_EQ(logger.log->batch(0, {logger.now}, kPeriod).first, ReadingLog::kPageEntries + 2);
}

TEST(ReadingLog, SkipsThemOnceThoughItsBackupRecordIsOlderThanThey) {
  for (const int earlier : {0, 128}) {
    Logger logger;
    logger.take_and_confirm(earlier);
    const auto record = std::make_shared<ReadingLog>(*logger.log);
    logger.take(3);
    for (int entry = earlier; entry < earlier + 3; ++entry)
      logger.memory.flash.at(entry * ReadingLog::kEntryBytes) ^= 1U;
    logger.log = record;
    EXPECT_EQ(logger.reboot(true).count, 3);
    EXPECT_EQ(logger.reboot(true).count, 0);
    logger.take(1);
    EXPECT_EQ(logger.log->batch(0, {logger.now}, kPeriod).first, earlier + 3U);
  }
}

TEST(ReadingLog, ErasesEachPageOnceIn512Readings) {
  Logger logger;
  logger.take_and_confirm(512 * 4 - 1);
  EXPECT_EQ(logger.erases, (std::array{3, 3, 3, 3}));
}

}  // namespace
}  // namespace magpie::building
