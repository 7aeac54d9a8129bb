#include "faults/recovery.h"

#include <gtest/gtest.h>

namespace magpie::faults {
namespace {

using namespace std::chrono_literals;

/// One fault, and two reporters.
class Recovery : public testing::Test {
 protected:
  void SetUp() override { tracker.add({}); }
  void begin(Nanos time, bool permanent = false) {
    tracker.on_fault({0, {}, Event::Phase::begins, TrueTime{time}, permanent});
  }
  void end(Nanos time) { tracker.on_fault({0, {}, Event::Phase::ends, TrueTime{time}}); }
  void deliver(Nanos time, std::uint16_t reporter) {
    tracker.on_slot({{reporter}, TrueTime{time}, {}, TrueTime{time + 1ms}});
    tracker.on_reading({reporter}, TrueTime{time}, TrueTime{time + 1ms});
  }
  void lose(Nanos time) { tracker.on_slot({{1}, TrueTime{time}, checker::Cause::drift}); }
  [[nodiscard]] Outcome outcome() const { return tracker.outcomes().at(0); }

  RecoveryTracker tracker{3};
};

TEST_F(Recovery, RunsFromTheEndUntilEveryReporterHasDeliveredAgain) {
  EXPECT_FALSE(outcome().recovery);
  lose(1s);
  begin(2s);
  lose(1900ms);
  lose(3s);
  end(4s);
  deliver(3999ms, 2);
  deliver(5s, 1);
  deliver(6s, 1);
  lose(6500ms);
  EXPECT_FALSE(outcome().recovery);
  deliver(7s, 2);
  lose(8s);
  EXPECT_EQ(outcome().recovery, 3001ms);
  EXPECT_EQ(outcome().lost.total(), 2U);
}

TEST_F(Recovery, IsNotShownByAReadingFromBeforeTheEnd) {
  begin(2s);
  end(4s);
  deliver(5s, 1);
  tracker.on_reading({2}, TrueTime{3s}, TrueTime{6s});
  EXPECT_FALSE(outcome().recovery);
  tracker.on_reading({2}, TrueTime{4s}, TrueTime{9s});
  EXPECT_EQ(outcome().recovery, 5s);
}

TEST_F(Recovery, WaitsOnlyForLiveReportersAndCountsAPermanentFaultsCostToTheEnd) {
  begin(1s, true);
  tracker.on_supply({1}, false, TrueTime{1s});
  deliver(3s, 2);
  lose(9s);
  EXPECT_EQ(outcome().recovery, 2001ms);
  EXPECT_EQ(outcome().lost.total(), 1U);
}

TEST_F(Recovery, FromAPermanentFaultNeedsAStoreThatHoldsAndDeliveryThatLasts) {
  const std::array struck{NodeId{1}};
  tracker.on_fault({0, manifest::Fault::Kind::dimming, Event::Phase::begins, TrueTime{1s}, true, struck});
  deliver(2s, 1);
  deliver(2s, 2);
  const auto audit = [&](int harvested, int stored) {
    std::array<node::DeviceSnapshot, 3> meters{};
    meters[1] = {.device{1}, .powered = true, .harvested{harvested}, .stored_delta{stored}};
    tracker.on_audit(meters);
    return outcome().recovery.has_value();
  };
  EXPECT_FALSE(audit(1000, 500));
  EXPECT_FALSE(audit(1010, 400)) << "it lives off its store";
  EXPECT_TRUE(audit(3000, 400));
  EXPECT_FALSE(tracker.outcomes(true).at(0).recovery);
}

TEST_F(Recovery, NeverHappensWithNobodyAlive) {
  begin(1s, true);
  tracker.on_supply({1}, false, TrueTime{1s});
  tracker.on_supply({2}, false, TrueTime{1s});
  EXPECT_FALSE(outcome().recovery);
}

TEST_F(Recovery, WaitsAgainForAReporterThatComesBack) {
  begin(1s);
  tracker.on_supply({1}, false, TrueTime{1s});
  end(2s);
  tracker.on_supply({1}, true, TrueTime{2s});
  deliver(3s, 2);
  EXPECT_FALSE(outcome().recovery);
  deliver(4s, 1);
  EXPECT_EQ(outcome().recovery, 2001ms);
}

TEST_F(Recovery, ARepeatingFaultReportsItsLongest) {
  for (int second = 1; second <= 200; ++second) {
    begin(second * 1s);
    end(second * 1s);
  }
  deliver(201s, 1);
  deliver(201s, 2);
  EXPECT_EQ(outcome().recovery, 200001ms);
  begin(300s);
  EXPECT_EQ(outcome().recovery, 200001ms);
  EXPECT_TRUE(outcome().in_force);
  end(301s);
  EXPECT_EQ(tracker.outcomes(false, TrueTime{501s}).at(0).recovery, 200001ms);
  EXPECT_FALSE(tracker.outcomes(false, TrueTime{502s}).at(0).recovery) << "it has now waited longer than any";
  EXPECT_EQ(outcome().strikes, 201U);
  EXPECT_EQ(outcome().at, TrueTime{1s});
}

TEST_F(Recovery, ContinuityLeavesOutTimeSpentInAnOutage) {
  tracker.on_supply({2}, false, TrueTime{0s});
  EXPECT_FALSE(tracker.continuity(TrueTime{9s}).all_delivering);
  deliver(10s, 1);
  deliver(13s, 1);
  tracker.on_supply({2}, true, TrueTime{14s});
  EXPECT_EQ(tracker.continuity(TrueTime{15s}).all_delivering, TrueTime{10001ms});
  EXPECT_EQ(tracker.continuity(TrueTime{15s}).longest_silence, 3s);
  deliver(16s, 1);
  EXPECT_EQ(tracker.continuity(TrueTime{19s}).longest_silence, 5s);
}

}  // namespace
}  // namespace magpie::faults
