#include <gtest/gtest.h>

#include <cmath>
#include <string_view>

#include "core/coarse.h"
#include "core/cycle.h"
#include "core/hash.h"
#include "core/phase.h"
#include "firmware/core/bench.h"
#include "support/chance.h"

namespace magpie::core::testing {
namespace {

TEST(Coarse, RoundsUpByAtMostASixteenth) {
  for (std::int64_t count = 0; count <= Coarse{255}.count(); count += 1 + count / 997) {
    const std::int64_t coded = Coarse::at_least(count).count();
    ASSERT_GE(coded, count);
    ASSERT_LE(coded, count <= 32 ? count : count + count / 16);
  }
  EXPECT_EQ(Coarse::at_least(INT64_MAX).code, 255);
}

TEST(Epoch, WrapsPastZeroAndStaysOrdered) {
  const Epoch last{UINT16_MAX};
  EXPECT_EQ(last.next(), Epoch{1});
  EXPECT_TRUE(last.next().newer_than(last));
  EXPECT_FALSE(last.newer_than(last.next()));
  EXPECT_TRUE(last.newer_than(Epoch{}));
  EXPECT_FALSE(Epoch{}.newer_than(last));
  EXPECT_TRUE(tag_is_newer(tag_of({256}), tag_of({255})));
  EXPECT_FALSE(tag_is_newer(tag_of({255}), tag_of({256})));
}

TEST(Epoch, ItsTagCountsFromOneTo255) {
  EXPECT_EQ(tag_of({}), 0);
  for (unsigned value = 1; value <= UINT16_MAX; ++value) {
    ASSERT_EQ(tag_of({static_cast<std::uint16_t>(value)}), (value - 1) % 255 + 1);
  }
}

TEST(Crc32, GivesTheStandardCheckValue) {
  const std::array<std::uint8_t, 9> digits{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  EXPECT_EQ(crc32(digits), 0xCBF43926U);
}

TEST(RoleHash, LockstepContendersFollowEquation8) {
  constexpr std::uint32_t kTrials = 20000;
  for (const std::uint16_t m : {std::uint16_t{2}, std::uint16_t{8}, std::uint16_t{32}}) {
    int solo = 0;
    for (std::uint32_t counter = 0; counter < kTrials; ++counter) {
      int senders = 0;
      for (std::uint16_t id = 1; id <= m; ++id) senders += sends_beacon({id}, counter, m) ? 1 : 0;
      solo += senders == 1 ? 1 : 0;
    }
    EXPECT_TRUE(test::binomial(solo, kTrials, std::pow(1 - 1.0 / m, m - 1))) << m;
  }
}

TEST(RoleHash, AContenderSendsJustWhenKDividesItsHash) {
  for (const std::uint32_t k : {1U, 2U, 3U, 24U, 32U, 255U, 1000U, 8191U}) {
    const BeaconRole role({7}, k);
    for (std::uint32_t counter = 0; counter < 50'000; ++counter) {
      ASSERT_EQ(role.sends_in(counter), role_hash({7}, counter) % k == 0) << k << " " << counter;
    }
  }
}

TEST(Phase, FindsTheSendersNextEdgeWhenTheResponseIsNotWholeTicks) {
  const Duration tick = milliseconds(30);
  const LocalTime edge{milliseconds(1007)};
  const LocalTime woke = edge + milliseconds(113);
  const Duration phase = estimate_phase(woke, milliseconds(113), tick);
  EXPECT_EQ(phase, milliseconds(17));
  // The paper's wait, 30 - 17 ms, would land 6 ms past the edge.
  EXPECT_EQ(next_edge(woke, phase, tick), woke + milliseconds(7));
  EXPECT_EQ(next_edge(edge, phase, tick), edge);
}

TEST(Cycle, FollowsEquations11And16) {
  EXPECT_EQ(sync_cycle(milliseconds(901), milliseconds(30)).count(), 31);
  EXPECT_EQ(sync_cycle({}, milliseconds(30)).count(), 1);
  EXPECT_EQ(reconcile_cycle(Coarse::at_least(20), 20).count(), 1);
  EXPECT_EQ(reconcile_cycle(Coarse::at_least(21), 20).count(), 2);
  EXPECT_EQ(reconcile_cycle({}, 20).count(), 1);
}

TEST(Cycle, FindsTheNextTickOfASlot) {
  EXPECT_EQ(next_slot_tick(0, 10, {3, 1}), 2);
  EXPECT_EQ(next_slot_tick(2, 10, {3, 1}), 2);
  EXPECT_EQ(next_slot_tick(3, 10, {3, 1}), 12);
  EXPECT_EQ(next_slot_tick(14, 10, {1, 5}), 14);
  EXPECT_EQ(next_slot_tick(15, 10, {1, 5}), 20);
}

TEST(Timing, KeepsControlFramesAndNotificationsOutOfTheDataWindow) {
  const Bench bench;
  const Timing& timing = bench.timing;
  ASSERT_TRUE(timing.fits_tick());
  EXPECT_EQ((timing.data_phase - timing.notify_lead) % bench.config.tick, timing.data_window);
  EXPECT_GT(timing.control_phase, timing.data_window + bench.config.wake_airtime);
  EXPECT_LT(timing.control_phase + timing.control_span + bench.config.wake_airtime, bench.config.tick);
  EXPECT_EQ(stale_age(bench.config.guard, 20), seconds(125));
  EXPECT_LT(timing.age_limit, seconds(125));
}

TEST(Timing, AWakeFrameLongerThanTheTickDoesNotFit) {
  Config config = paper_config(1, 5);
  config.wake_airtime = milliseconds(136);
  EXPECT_FALSE(Timing(config).fits_tick());
}

}  // namespace
}  // namespace magpie::core::testing
