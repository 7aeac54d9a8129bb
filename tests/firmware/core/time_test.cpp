#include <gtest/gtest.h>

#include "core/network_clock.h"
#include "core/slot_cursor.h"
#include "core/sync_listener.h"
#include "core/sync_sender.h"
#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

class Time : public ::testing::Test {
 protected:
  static constexpr CyclePlan kPlan{1, {2}, {2}};
  static TimeShare offer(Duration time, std::uint16_t age = 0, CyclePlan plan = kPlan) {
    return {true, {time}, age, plan};
  }
  Sync next_sync(SyncSender& sender, const SyncSender::Wish& wish) {
    do {
      Turn turn = bench.turn(bench.commands.alarm == kNever ? Duration{} : bench.commands.alarm.since_zero);
      sender.run(turn, clock, wish);
    } while (bench.commands.radio.kind == RadioCommand::Kind::none);
    return std::get<Sync>(decode_wake(bench.commands.radio.frame));
  }

  Bench bench;
  NetworkClock clock{bench.config, bench.timing};
};

TEST_F(Time, AnOffsetGoesStaleAtTheAgeLimit) {
  clock.take(offer(seconds(500)), {seconds(1)}, 0);
  EXPECT_TRUE(clock.valid(LocalTime{seconds(1)} + bench.timing.age_limit));
  EXPECT_FALSE(clock.valid(LocalTime{seconds(2)} + bench.timing.age_limit));
}

TEST_F(Time, PassingTimeBackAndForthNeverMakesItFresher) {
  clock.take(offer(seconds(500)), {}, 0);
  NetworkClock peer(bench.config, bench.timing);
  const LocalTime later{seconds(50)};
  ASSERT_EQ(peer.take(clock.share(later), later, 1), NetworkClock::Taken::refreshed);
  EXPECT_GE(peer.age(later), seconds(50) + bench.timing.hop_age);
  EXPECT_EQ(clock.take(peer.share(later), later, 1), NetworkClock::Taken::no);
}

TEST_F(Time, ANewTimelineIsNoticed) {
  clock.take(offer(seconds(500)), {}, 0);
  EXPECT_EQ(clock.take(offer(seconds(510) + milliseconds(1)), {seconds(10)}, 0),
            NetworkClock::Taken::refreshed);
  EXPECT_EQ(clock.take(offer(seconds(3)), {seconds(20)}, 0), NetworkClock::Taken::jumped);
}

TEST_F(Time, TheCycleChangesAtTheEraBoundary) {
  clock.take(offer({}, 0, {1, {1}, {7}}), {}, 0);
  const std::int64_t boundary = bench.timing.era / bench.config.tick;
  EXPECT_LT(clock.next_tick(boundary - 10, {1, 1}), boundary);
  EXPECT_EQ(clock.next_tick(boundary, {1, 1}) % 35, 0);
  EXPECT_EQ(clock.cycle({bench.timing.era - seconds(1)}), milliseconds(150));
  EXPECT_EQ(clock.cycle({bench.timing.era}), milliseconds(1050));
}

TEST_F(Time, ACorrectionOfTheClockDoesNotRepeatASlot) {
  clock.take(offer({}), {}, 0);
  SlotCursor cursor;
  Turn before = bench.turn(seconds(1));
  const LocalTime first = cursor.next(before, clock, {2, 1}, {});
  cursor.advance();
  clock.take(offer(first.since_zero - milliseconds(2)), first, 0);
  Turn after = bench.turn(first.since_zero);
  EXPECT_EQ(cursor.next(after, clock, {2, 1}, {}), first + milliseconds(302));
}

TEST_F(Time, ControlFramesStartInTheControlPhase) {
  clock.take(offer(milliseconds(7)), {}, 0);
  for (int ms = 0; ms < 200; ++ms) {
    Turn turn = bench.turn(milliseconds(ms));
    const Duration phase = clock.network(clock.control_instant(turn)).since_zero % bench.config.tick;
    ASSERT_GE(phase, bench.timing.control_phase);
    ASSERT_LE(phase, bench.timing.control_phase + bench.timing.control_span);
  }
}

TEST_F(Time, AListenerSkipsBeaconsWhileFreshAndCountsEmptyWindows) {
  clock.take(offer({}), {}, 0);
  SyncListener listener;
  const auto run_at = [&](Duration now) {
    Turn turn = bench.turn(now);
    listener.run(turn, clock, false);
  };
  run_at({});
  EXPECT_GT(bench.commands.alarm.since_zero, SyncListener::refresh_age(bench.timing));
  run_at(bench.commands.alarm.since_zero);
  EXPECT_EQ(bench.commands.listen, kSyncPattern);
  run_at(bench.commands.alarm.since_zero);
  EXPECT_FALSE(bench.commands.listen);
  EXPECT_EQ(listener.misses(), 1);
}

TEST(LongRounds, RefreshLaterButStillLeaveRoomForThreeMisses) {
  const Timing usual(paper_config(2, 1900));
  const Timing large(paper_config(2, 4096));
  EXPECT_GT(SyncListener::refresh_age(large), SyncListener::refresh_age(usual) + large.sync_period);
  const std::int64_t first_try = ceil_div(SyncListener::refresh_age(large), large.sync_period);
  EXPECT_LT(large.sync_period * (first_try + 2), large.age_limit);
}

TEST(LongRounds, KeepEveryFrameOfAnExchangeOutOfTheBeaconsTick) {
  Bench bench(paper_config(2, 4096));
  NetworkClock clock(bench.config, bench.timing);
  clock.take({.known = true, .plan = {1, {1}, {1}}}, {}, 0);
  const LocalTime beacon_tick{bench.timing.sync_period};
  for (int ms = -600; ms < 60; ++ms) {
    Turn turn = bench.turn(beacon_tick.since_zero + milliseconds(ms));
    const LocalTime call = clock.control_instant(turn);
    const LocalTime last_packet = call + bench.timing.wake_turn * 2 + bench.config.tick * 2;
    ASSERT_TRUE(last_packet < beacon_tick || call >= beacon_tick + bench.config.tick) << ms;
  }
}

TEST_F(Time, TheRootAnnouncesANewCycleAnEraAhead) {
  clock.keep_time(true, {});
  SyncSender::begin_timeline(bench.turn({}), clock);
  SyncSender sender;
  EXPECT_FALSE(next_sync(sender, {}).plan.running());
  EXPECT_EQ(next_sync(sender, {1, {10}, true}).plan, kPlan);
  EXPECT_EQ(next_sync(sender, {1, {20}, true}).plan, (CyclePlan{1, {2}, {4}}));
  Sync sync;
  while ((sync = next_sync(sender, {1, {20}, true})).index % bench.timing.syncs_per_era != 0) {
    ASSERT_EQ(sync.plan.multiple.count(), 2);
  }
  EXPECT_EQ(sync.plan, (CyclePlan{1, {4}, {4}}));
  // With a child unheard, the slowest reporter may be among its subtree.
  EXPECT_EQ(next_sync(sender, {1, {1}, false}).plan, (CyclePlan{1, {4}, {4}}));
}

TEST_F(Time, AFormerRootNoLongerSavesUpForBeacons) {
  clock.keep_time(true, {});
  SyncSender::begin_timeline(bench.turn({}), clock);
  SyncSender sender;
  next_sync(sender, {});
  const Duration beacon = bench.commands.alarm.since_zero;
  EXPECT_TRUE(sender.saving_up(bench.turn(beacon), clock, {1}));
  clock.keep_time(false, {beacon});
  EXPECT_FALSE(sender.saving_up(bench.turn(beacon), clock, {1}));
}

TEST_F(Time, TheRootStartsANewTimelineBeforeItsBeaconIndexWraps) {
  clock.keep_time(true, {});
  clock.restore(offer(bench.timing.sync_period * ((1 << Sync::kIndexBits) - 2)), {});
  SyncSender sender;
  EXPECT_EQ(next_sync(sender, {1, {10}, true}).index, (1U << Sync::kIndexBits) - 2);
  EXPECT_LT(next_sync(sender, {1, {10}, true}).index, 8U);
}

}  // namespace
}  // namespace magpie::core::testing
