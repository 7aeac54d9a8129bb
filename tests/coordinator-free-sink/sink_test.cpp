#include "sink/sink.h"

#include <gtest/gtest.h>

#include <memory>
#include <vector>

#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

/// A sink with its storage, whose power the test can cut between any two events.
class SinkOnBench : public ::testing::Test {
 protected:
  void boot(Duration now, bool clock_failed = false) {
    sink_ = std::make_unique<sink::Sink>(bench.config);
    bench.turn(now, 3600, EventKind::boot);
    bench.event.clock_failed = clock_failed;
    bench.event.backup = memory.backup;
    bench.event.flash = memory.flash;
    handle();
  }
  void fire(Duration now, EventKind kind, const Frame& frame = {}, std::uint16_t millivolts = 3600) {
    bench.turn(now, millivolts, kind);
    bench.event.frame = frame;
    handle();
  }
  /// The time is stored in a turn of its own, which follows at once.
  void hear_sync(Duration now) {
    fire(now, EventKind::wake, encode_wake(Sync{{1}, 8, {1, {1}, {1}}}));
    EXPECT_EQ(bench.commands.storage[0].kind, StorageCommand::Kind::none);
    EXPECT_EQ(bench.commands.alarm, LocalTime{now});
    next_alarm();
    EXPECT_EQ(bench.commands.storage[0].kind, StorageCommand::Kind::write_backup);
  }
  void next_alarm(std::uint16_t millivolts = 3600) {
    fire(bench.commands.alarm.since_zero, EventKind::alarm, {}, millivolts);
  }
  /// Returns the sequence numbers that the sink hands over for this packet.
  std::vector<std::uint32_t> receive(std::uint32_t first, std::uint8_t count, std::uint8_t repeats) {
    Data data{.reception = {.source = {2}, .count = count}, .repeats = repeats, .confirm = true};
    data.reception.readings[0].sequence = first;
    fire(seconds(1), EventKind::packet, encode_packet(data));
    EXPECT_FALSE(bench.commands.reception) << "before it was stored";
    next_alarm();
    std::vector<std::uint32_t> numbers;
    const Reception reception = bench.commands.reception.value();
    for (std::size_t i = 0; i < reception.count; ++i) numbers.push_back(reception.readings.at(i).sequence);
    return numbers;
  }
  [[nodiscard]] Status status() const { return sink_->status(); }

  Bench bench{paper_config(0, 50)};
  Memory memory;

 private:
  void handle() {
    sink_->handle(bench.event, bench.commands);
    for (const StorageCommand& command : bench.commands.storage) memory.apply(command);
  }

  std::unique_ptr<sink::Sink> sink_;
};

using Numbers = std::vector<std::uint32_t>;

TEST_F(SinkOnBench, AdoptsAScheduleFromATimeBeaconAndGatesEachWindow) {
  boot({}, true);
  EXPECT_EQ(bench.commands.listen, kSyncPattern);
  EXPECT_EQ(status().cycle, Duration{});
  hear_sync(seconds(1));
  EXPECT_EQ(status().cycle, milliseconds(1500));
  next_alarm();
  EXPECT_EQ(bench.commands.radio.kind, RadioCommand::Kind::receive);
  EXPECT_EQ(bench.commands.radio.window, bench.timing.data_window);
  next_alarm(3089);
  EXPECT_EQ(bench.commands.radio.kind, RadioCommand::Kind::none);
  EXPECT_EQ(bench.commands.watch_above, bench.config.levels.radio_on);
}

TEST_F(SinkOnBench, KeepsItsScheduleThroughABrownoutButNotPastStalenessOrAClockFailure) {
  boot({}, true);
  hear_sync(seconds(1));
  boot(seconds(60));
  EXPECT_TRUE(status().time_valid);
  boot(seconds(200));
  EXPECT_FALSE(status().time_valid);
  boot(seconds(60), true);
  EXPECT_FALSE(status().time_valid);
  boot(seconds(61));
  EXPECT_EQ(status().cycle, Duration{});
}

TEST_F(SinkOnBench, CallsTheSenderAfterRmaxNotificationsWithNoPacket) {
  boot({}, true);
  hear_sync(seconds(1));
  for (int notification = 0; notification <= bench.config.r_max; ++notification) {
    const Duration now = seconds(2 + notification);
    fire(now, EventKind::wake, encode_wake(Notify{{4}, {1}, {1}, {1}}));
    bool called = false;
    while (bench.commands.alarm.since_zero < now + milliseconds(100)) {
      next_alarm();
      called = called || (bench.commands.radio.kind == RadioCommand::Kind::send_wake &&
                          bench.commands.radio.pattern == address_of({4}));
    }
    EXPECT_EQ(called, notification == bench.config.r_max);
  }
}

TEST_F(SinkOnBench, HandsEachReadingOverOnceAcrossItsOwnBrownout) {
  bench.config.extensions.reliable = true;
  boot({}, true);
  EXPECT_EQ(receive(14, 2, 0), (Numbers{14, 15}));
  EXPECT_EQ(std::get<Confirmation>(decode_packet(bench.commands.radio.frame)).next, 16U);
  EXPECT_EQ(receive(14, 2, 2), Numbers{});
  boot({});
  // Reading 16 was sent before, but never arrived.
  EXPECT_EQ(receive(14, 4, 3), (Numbers{16, 17}));
}

TEST_F(SinkOnBench, WithItsMemoryLostLeavesOutWhatMayBeARepeat) {
  bench.config.extensions.reliable = true;
  boot({}, true);
  receive(14, 2, 0);
  boot({}, true);
  EXPECT_EQ(receive(14, 4, 3), Numbers{17});
  EXPECT_EQ(bench.commands.drop, (Drop{3, DropCause::backup_lost}));
}

TEST_F(SinkOnBench, TakesUpNewNumbersFromAnAnnouncementWhateverItsMarkWas) {
  bench.config.extensions.reliable = true;
  for (std::uint32_t first = 100; first < 116; ++first) {
    boot({}, true);
    receive(14, 2, 0);
    receive(first, 0, 0);
    EXPECT_EQ(std::get<Confirmation>(decode_packet(bench.commands.radio.frame)).next, first);
    // The packet that first carried this reading was lost.
    EXPECT_EQ(receive(first, 2, 1), (Numbers{first, first + 1}));
  }
}

}  // namespace
}  // namespace magpie::core::testing
