// The ledger of readings, for reporter 1.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "harness/emulation/checker/script.h"
#include "node/random.h"

namespace magpie::checker {
namespace {

class Readings : public testing::Test {
 protected:
  void sense(Nanos time, std::uint16_t value) { see({TrueTime{time}, {1}, record::SensorRead{value}}); }
  void deliver(Nanos time, core::Reading reading, NodeId sink = kSinkId) {
    see({TrueTime{time}, sink, record::Delivered{{.source{1}, .count = 1, .readings{reading}}}});
  }
  void see(const node::Record& record) {
    counter.observe(record, violations);
    settled.insert(settled.end(), counter.settled().begin(), counter.settled().end());
  }
  [[nodiscard]] std::size_t unsettled() const {
    std::size_t count = 0;
    counter.for_each_unsettled([&](const ReadingOutcome&) { ++count; });
    return count;
  }

  ReadingCounter counter{3};
  Violations violations;
  std::vector<ReadingOutcome> settled;
};

TEST_F(Readings, CountOnceEachThoughRepeatedOrRenumbered) {
  for (std::uint16_t i = 0; i < 1000; ++i) {
    sense(i * 1s, i);
    deliver(i * 1s + 1ms, {i, i});
  }
  deliver(1000s, {999, 999});
  deliver(1000s, {3, 3}, {2});
  deliver(1000s, {0, 998});
  sense(1001s, 3);
  deliver(1002s, {3, 3});
  EXPECT_EQ(counter.totals().delivered, 1001U) << "sequences that start again hide no reading";
  EXPECT_EQ(counter.totals().repeated, 3U);
  EXPECT_EQ(violations.count, 0U);
}

TEST_F(Readings, AValueThatWasNeverSensedIsAViolationAndNoDelivery) {
  sense(1s, 5);
  sense(2s, 6);
  see({TrueTime{2s}, {2}, record::SensorRead{7}});
  deliver(3s, {1, 7});
  EXPECT_EQ(violations.count, 1U);
  EXPECT_EQ(counter.totals().delivered, 0U);
  EXPECT_FALSE(counter.account({1}).first_heard);
}

TEST_F(Readings, EveryValueOfAReadingMustBeTheOneThatWasSensed) {
  see({TrueTime{1s}, {1}, record::SensorRead{5, {{6, 7}, 2}}});
  deliver(2s, {1, 5});
  deliver(2s, {1, 5, {}, {{6, 8}, 2}});
  EXPECT_EQ(violations.count, 2U);
  deliver(3s, {1, 5, {}, {{6, 7}, 2}});
  EXPECT_EQ(counter.totals().delivered, 1U);
}

TEST_F(Readings, ARepeatDoesNotDeliverAWaitingReadingOfTheSameValue) {
  sense(1s, 5);
  for (const auto value : std::to_array<std::uint16_t>({6, 5, 7})) sense(2s, value);
  deliver(3s, {1, 5});
  deliver(4s, {1, 5});
  EXPECT_EQ(settled.at(0).taken, TrueTime{1s});
  EXPECT_EQ(counter.totals().repeated, 1U);
  EXPECT_EQ(unsettled(), 3U);
}

TEST_F(Readings, AreTimedFromSensingThoughAFullQueueDropsLaterOnes) {
  for (std::uint16_t value = 1; value <= 5000; ++value) {
    sense(value * 1s, value);
    if (value > 2) see({TrueTime{value * 1s}, {1}, record::Noted{.drop{1}}});
  }
  deliver(6000s, {7, 1});
  deliver(6000s, {8, 2});
  EXPECT_EQ(counter.totals().mean_latency_s(), 5998.5);
  EXPECT_EQ(counter.totals().longest_latency, 5999s);
  deliver(6000s, {9, 4999});
  EXPECT_EQ(counter.totals().delivered, 3U) << "a queue may as well drop its oldest";
}

/// 2,000 draws of 16 bits hold about 30 equal pairs.
TEST_F(Readings, AreTracedThroughALongQueueInAnyOrder) {
  for (const bool with_ages : {true, false}) {
    counter = ReadingCounter{3};
    Random random(1, 0, "test");
    std::vector<core::Reading> queue;
    for (std::uint32_t i = 0; i < 2000; ++i) {
      queue.push_back({i, static_cast<std::uint16_t>(random.next())});
      sense(i * 5min, queue.back().value);
    }
    // Without an age, only the first to arrive can tie sequences to reads.
    for (std::size_t i = 1; i < queue.size(); ++i)
      std::swap(queue[i], queue[i + random.below(queue.size() - i)]);
    const Nanos now = 2000 * 5min;
    for (core::Reading reading : queue) {
      if (with_ages) reading.age = core::Age::of({(now - reading.sequence * 5min) / 1us});
      deliver(now, reading);
      ASSERT_EQ(settled.back().taken, TrueTime{reading.sequence * 5min});
      EXPECT_EQ(settled.back().arrival.value().stated == settled.back().taken, with_ages);
      deliver(now, reading, {2});
    }
    EXPECT_EQ(counter.totals().delivered, 2000U);
    EXPECT_EQ(counter.totals().repeated, 2000U);
  }
  EXPECT_EQ(violations.count, 0U);
}

TEST_F(Readings, ThatNeverArriveLeaveTheLedgerUnlessALongerQueueIsShown) {
  for (int i = 0; i < 10'000; ++i) sense(i * 1s, 1);
  EXPECT_EQ(unsettled(), ReadingCounter::kRemembered);
  EXPECT_EQ(settled.size() + unsettled(), 10'000U);
  see({TrueTime{10'000s}, {1}, record::StatusChange{{.queued = 3000}}});
  for (int i = 10'000; i < 20'000; ++i) sense(i * 1s, 1);
  EXPECT_EQ(unsettled(), 6000U);
}

TEST(Distributions, RoundQuantilesUpByLessThanOnePercent) {
  Distribution spread;
  EXPECT_FALSE(spread.quantiles());
  for (int i = 1; i <= 1000; ++i) spread.add(i * 1s);
  const Quantiles found = spread.quantiles().value();
  for (const auto& [quantile, exact] :
       std::map<Nanos, Nanos>{{found.p50, 500s}, {found.p90, 900s}, {found.p99, 990s}}) {
    EXPECT_GE(quantile, exact);
    EXPECT_LT(quantile, exact * 101 / 100);
  }
  EXPECT_EQ(found.max, 1000s);
}

}  // namespace
}  // namespace magpie::checker
