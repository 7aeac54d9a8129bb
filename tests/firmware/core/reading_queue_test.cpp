#include "core/reading_queue.h"

#include <gtest/gtest.h>

#include <deque>
#include <random>

#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

using Contents = std::deque<std::pair<std::uint32_t, std::uint16_t>>;

ReadingQueue opened(const Memory& memory) {
  ReadingQueue queue;
  queue.open({.backup = memory.backup, .flash = memory.flash});
  return queue;
}

/// What a sink would get from a device that boots with this memory.
Contents drained(const Memory& memory) {
  Bench bench;
  ReadingQueue queue = opened(memory);
  Contents contents;
  while (queue.size() > 0) {
    Data data;
    queue.load_packet(data);
    for (std::size_t i = 0; i < data.reception.count; ++i) {
      contents.emplace_back(data.reception.readings.at(i).sequence, data.reception.readings.at(i).value);
    }
    Turn turn = bench.turn({});
    queue.confirm(turn, contents.back().first + 1);
  }
  return contents;
}

TEST(ReadingQueue, ACutAtAnyByteLeavesTheOldQueueOrTheNew) {
  std::mt19937 random(1);
  Bench bench;
  Memory memory;
  ReadingQueue queue = opened(memory);
  Contents expected;
  std::uint32_t next = 1000;
  int flash_writes = 0;
  for (int step = 0; step < 110; ++step) {
    const Contents before = expected;
    Turn turn = bench.turn({});
    // The sink is away for the middle of the run.
    if (!expected.empty() && random() % 4 == 0 && (step < 20 || step > 80)) {
      Data data;
      queue.load_packet(data);
      queue.confirm(turn, expected.front().first + data.reception.count);
      expected.erase(expected.begin(), expected.begin() + data.reception.count);
    } else {
      expected.emplace_back(next++, static_cast<std::uint16_t>(random()));
      queue.push(turn, expected.back().second, 1000);
    }
    for (const StorageCommand& command : bench.commands.storage) {
      flash_writes += command.kind == StorageCommand::Kind::program_flash ? 1 : 0;
      for (std::size_t cut = 0; cut < command.bytes.size(); ++cut) {
        Memory torn = memory;
        torn.apply(command, cut);
        const Contents found = drained(torn);
        ASSERT_TRUE(found == before || found == expected) << "step " << step << ", byte " << cut;
      }
      memory.apply(command);
    }
    ASSERT_EQ(drained(memory), expected) << "step " << step;
    if (step < 20) {
      ASSERT_EQ(flash_writes, 0);
    }
  }
  EXPECT_GE(flash_writes, 3);
}

TEST(ReadingQueue, AFullQueueDropsTheNewestAndStopsWriting) {
  Bench bench;
  Memory memory;
  ReadingQueue queue = opened(memory);
  for (std::uint16_t value = 0; value < ReadingQueue::kCapacity + 5; ++value) {
    Turn turn = bench.turn({});
    queue.push(turn, value, 0);
    ASSERT_EQ(bench.commands.notes.reading_dropped, value >= ReadingQueue::kCapacity);
    ASSERT_EQ(turn.stores(), value < ReadingQueue::kCapacity);
    for (const StorageCommand& command : bench.commands.storage) memory.apply(command);
  }
  EXPECT_EQ(drained(memory).size(), ReadingQueue::kCapacity);
  EXPECT_EQ(drained(memory).back().second, ReadingQueue::kCapacity - 1);
}

TEST(ReadingQueue, IgnoresAConfirmationOfWhatItNeverSent) {
  Bench bench;
  ReadingQueue queue = opened({});
  Turn turn = bench.turn({});
  queue.push(turn, 7, 50);
  queue.confirm(turn, 51);
  EXPECT_EQ(queue.size(), 1);
}

class FilledQueue : public ::testing::Test {
 protected:
  /// With `flash_fails`, as a worn page does.
  void push(int count, bool flash_fails = false) {
    for (int i = 0; i < count; ++i) {
      Turn turn = bench.turn({});
      queue.push(turn, static_cast<std::uint16_t>(i), 0);
      commit(flash_fails);
    }
  }
  void commit(bool flash_fails = false) {
    for (const StorageCommand& command : bench.commands.storage) {
      if (!flash_fails || command.kind != StorageCommand::Kind::program_flash) memory.apply(command);
    }
    queue.overflow().notice({.flash_failed = flash_fails});
  }

  Bench bench;
  Memory memory;
  ReadingQueue queue = opened(memory);
};

TEST_F(FilledQueue, WritesAgainWhatFlashDidNotTake) {
  push(19, true);
  Turn turn = bench.turn({});
  queue.mend(turn);
  commit();
  EXPECT_EQ(drained(memory).size(), 19U);
}

TEST_F(FilledQueue, CountsWhatABootCannotFindAndAnnouncesTheGap) {
  push(19, true);
  queue = {};
  EXPECT_EQ(queue.open({.backup = memory.backup, .flash = memory.flash}),
            (Drop{18, DropCause::storage_failed}));
  Data data;
  queue.compose(bench.turn({}), data);
  EXPECT_EQ(data.reception.count, 0);
  EXPECT_EQ(data.reception.readings[0].sequence, 18U);
  EXPECT_TRUE(data.confirm);
}

TEST_F(FilledQueue, StatesAgesOnlyForReadingsOfThisBoot) {
  bench.config.report_every = seconds(60);
  push(1);
  queue = opened(memory);
  Turn taken = bench.turn(seconds(60));
  queue.push(taken, 7, 0, taken.now());
  Turn sent = bench.turn(seconds(75));
  queue.on_confirmation(sent, {});
  Data data;
  queue.compose(sent, data);
  ASSERT_EQ(data.reception.count, 2);
  EXPECT_FALSE(data.reception.readings[0].age.known());
  EXPECT_EQ(data.reception.readings[1].age.span(), seconds(15));
}

}  // namespace
}  // namespace magpie::core::testing
