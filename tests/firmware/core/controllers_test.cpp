#include "core/controllers.h"

#include <gtest/gtest.h>

#include "core/drift_estimator.h"
#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

ChargeTimes times_of(std::initializer_list<std::pair<int, int>> counts_and_ticks) {
  ChargeTimes times;
  for (const auto& [count, ticks] : counts_and_ticks) {
    for (int i = 0; i < count; ++i) times.insert(Coarse::at_least(ticks));
  }
  return times;
}

TEST(Equation12, CoversANarrowDistributionWholeAndLeavesOutALongTail) {
  EXPECT_EQ(cheapest_quantile(times_of({{16, 20}, {4, 22}})).count(), 22);
  // 20 / (2 * 0.8 - 1) is less than 40 / 1.
  EXPECT_EQ(cheapest_quantile(times_of({{16, 20}, {4, 40}})).count(), 20);
  EXPECT_EQ(cheapest_quantile(times_of({{14, 20}, {6, 400}})).count(), 400);
}

TEST(Equation5, ListensLongerForSlowPeersAndLessOftenOnAWeakHarvest) {
  Bench bench;
  bench.config.listen_per_event = milliseconds(150);
  bench.config.listen_per_store = seconds(36);
  const auto listening = [&](int ticks) {
    return cheapest_listening(times_of({{8, ticks}}), bench.config, bench.timing);
  };
  EXPECT_EQ(listening(10).window, milliseconds(480));
  EXPECT_EQ(listening(10).gap, listening(10).window);
  EXPECT_EQ(listening(64).window, milliseconds(1920));
  // A store that takes 72 s to fill can spare 18 s of listening in that time.
  EXPECT_NEAR(static_cast<double>(listening(2400).gap.us) / static_cast<double>(listening(2400).window.us), 3,
              0.3);
}

TEST(ChargeHistory, KeepsTheChargesThatARecountWouldGive) {
  ChargeHistory history;
  for (std::uint32_t i = 0; i < 300; ++i) {
    history.add({static_cast<std::uint8_t>(1 + scramble(i) % 255)});
    if (i % 100 == 70) history.keep_newest(RegimeTest::kStrikes);
    ChargeHistory recounted = history;
    recounted.recount();
    const ChargeTimes& times = history.whole_charges();
    ASSERT_EQ(times.size(), recounted.whole_charges().size());
    for (std::size_t rank = 0; rank < times.size(); ++rank)
      ASSERT_EQ(times[rank], recounted.whole_charges()[rank]) << i;
  }
}

TEST(RegimeTest, NeedsFourRechargesInARowOutsideTheHistory) {
  ChargeHistory history;
  for (int i = 0; i < 32; ++i) history.add(Coarse::at_least(18 + i % 5));
  RegimeTest test;
  const auto changed = [&](int ticks) { return test.changed(Coarse::at_least(ticks), history); };
  for (const int ticks : {80, 80, 80, 20, 80, 5, 80, 80, 80}) ASSERT_FALSE(changed(ticks));
  EXPECT_TRUE(changed(80));
}

TEST(DriftEstimator, LearnsARateThroughNoiseAndForgetsItWhenItChanges) {
  const Bench bench;
  DriftEstimator estimator;
  const Duration interval = seconds(60);
  const auto observe = [&](std::int64_t ppm, std::int64_t noise_us) {
    estimator.learn(microseconds(60 * ppm + noise_us) - estimator.over(interval), interval, bench.config,
                    bench.timing);
  };
  observe(30, 160);
  EXPECT_FALSE(estimator.learned());
  for (int i = 0; i < 5; ++i) observe(30, i % 2 == 0 ? -320 : 320);
  EXPECT_TRUE(estimator.learned());
  EXPECT_NEAR(static_cast<double>(estimator.over(seconds(100)).us), 3000, 100);
  observe(-10, 0);
  EXPECT_FALSE(estimator.learned());
  EXPECT_NEAR(static_cast<double>(estimator.over(seconds(100)).us), -1000, 20);
}

}  // namespace
}  // namespace magpie::core::testing
