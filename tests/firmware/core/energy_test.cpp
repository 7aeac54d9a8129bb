#include <gtest/gtest.h>

#include <cmath>

#include "core/charge_meter.h"
#include "core/energy_gate.h"
#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

/// Shows the meter one recharge from 3.3 V to 3.5 V, at the power that fills the store in `charge_time`.
void recharge(Bench& bench, ChargeMeter& meter, Duration start, Duration charge_time) {
  Turn spend = bench.turn(start);
  spend.send_wake({}, Beacon{});
  meter.plan(spend, false);
  Turn begin = bench.turn(start, 3300);
  meter.plan(begin, false);
  const double share = (3.5 * 3.5 - 3.3 * 3.3) / (3.4 * 3.4 - 1.8 * 1.8);
  Turn end =
      bench.turn(start + microseconds(std::llround(share * static_cast<double>(charge_time.us))), 3500);
  meter.observe(end);
  meter.plan(end, false);
}

TEST(ChargeMeter, StartsFromTheDefaultAndScalesAPartialRecharge) {
  Bench bench;
  ChargeMeter meter;
  meter.update(bench.config);
  EXPECT_EQ(meter.quantile().count(), 34);
  recharge(bench, meter, {}, milliseconds(590));
  EXPECT_EQ(meter.quantile().count(), 20);
}

TEST(ChargeMeter, TakesTheQuantileOfTheLastWindowOnly) {
  Bench bench;
  ChargeMeter meter;
  for (int i = 0; i < 10; ++i) recharge(bench, meter, seconds(100) * i, seconds(9));
  for (int i = 1; i <= 32; ++i)
    recharge(bench, meter, seconds(100) * (10 + i), milliseconds(30) * i - milliseconds(5));
  // The 27th of 29 running means, which is that of 27 to 30 ticks.
  EXPECT_EQ(meter.quantile().count(), 28);
}

TEST(ChargeMeter, ALullInTheHarvestCountsAsPartOfOneCharge) {
  Bench bench;
  ChargeMeter meter;
  for (int i = 0; i < 32; ++i) {
    recharge(bench, meter, seconds(100) * i, i % 4 == 0 ? seconds(50) : milliseconds(265));
  }
  EXPECT_EQ(meter.quantile().count(), 12);
}

TEST(ChargeMeter, ASampleWaitsForATurnWithTime) {
  Bench bench;
  ChargeMeter meter;
  meter.update(bench.config);
  Turn spend = bench.turn({});
  spend.send_wake({}, Beacon{});
  meter.plan(spend, false);
  Turn busy = bench.turn(seconds(1));
  busy.do_long_job();
  meter.plan(busy, false);
  EXPECT_EQ(meter.quantile().count(), 34);
  EXPECT_EQ(bench.commands.alarm, LocalTime{seconds(1)});
  Turn next = bench.turn(seconds(1));
  meter.plan(next, false);
  EXPECT_EQ(meter.quantile().count(), 1) << "the store was full again at once";
}

TEST(EnergyGate, ListensChargesAndListensAgain) {
  Bench bench;
  EnergyGate gate;
  const auto listens_at = [&](std::uint16_t millivolts) {
    Turn turn = bench.turn({}, millivolts);
    gate.close(turn, {7});
    return bench.commands.listen.has_value();
  };
  EXPECT_TRUE(listens_at(3100));
  EXPECT_EQ(bench.commands.watch_below, bench.config.levels.radio_on);
  EXPECT_FALSE(listens_at(3089));
  EXPECT_EQ(bench.commands.watch_above, bench.config.levels.wur_1x);
  EXPECT_FALSE(listens_at(3200));
  EXPECT_TRUE(listens_at(3250));
}

TEST(EnergyGate, AsksForOneCommitOnEachFallBelowRadioOff) {
  Bench bench;
  EnergyGate gate;
  const auto commits_at = [&](std::uint16_t millivolts) {
    Turn turn = bench.turn({}, millivolts);
    return gate.close(turn, {7});
  };
  EXPECT_FALSE(commits_at(1950));
  EXPECT_TRUE(commits_at(1949));
  EXPECT_FALSE(commits_at(1900));
  EXPECT_FALSE(commits_at(3400));
  EXPECT_TRUE(commits_at(1949));
}

TEST(EnergyGate, DataGivesWayToAHandshakeThatHasWaitedLong) {
  Bench bench;
  EnergyGate gate;
  Turn first = bench.turn({}, 3300);
  EXPECT_FALSE(gate.may_open(first));
  gate.close(first, {7});
  EXPECT_FALSE(gate.starving(bench.turn(seconds(1), 3300)));
  EXPECT_TRUE(gate.starving(bench.turn(seconds(60), 3300)));
}

}  // namespace
}  // namespace magpie::core::testing
