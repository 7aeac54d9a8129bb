#include "models/capacitor.h"

#include <gtest/gtest.h>

#include "node/fixtures.h"

namespace magpie::node {
namespace {

DeviceSnapshot meters_of(const Capacitor& capacitor) {
  DeviceSnapshot meters;
  capacitor.read_meters(meters);
  return meters;
}

TraceHarvest random_trace(Random& random) {
  auto trace = std::make_shared<PowerTrace>();
  Nanos end{};
  for (int i = 0; i < 50; ++i) {
    end += Nanos{random.between(100'000, 5'000'000)};
    trace->samples.push_back({end, {random.chance(0.3) ? 0 : random.between(0, 8'000'000)}});
  }
  return {trace};
}

TEST(Capacitor, ColdStartTakesTheStoredEnergyOverTheNetPower) {
  Capacitor capacitor(scripted_device(ConstantHarvest{{2'000'000}}));
  const TrueTime boot = capacitor.next_crossing({.above = core::Millivolts{3400}});
  EXPECT_NEAR(to_seconds(boot), 0.5 * 100e-6 * 3.4 * 3.4 / (2e-3 - 0.5e-6 * 2.7), 2e-9);
  capacitor.advance(boot - 1ns);
  EXPECT_EQ(capacitor.voltage().value, 3399);
  capacitor.advance(boot);
  EXPECT_EQ(capacitor.voltage().value, 3400);
}

TEST(Capacitor, LoadPaysConversionLoss) {
  Capacitor capacitor(scripted_device(ConstantHarvest{{2'000'000}}));
  capacitor.advance(at(1s));
  capacitor.plan(std::vector<Load>{{EnergyUse::radio_rx, {15'000'000}, at(1s), at(1011ms)}});
  capacitor.advance(at(2s));
  const DeviceSnapshot meters = meters_of(capacitor);
  EXPECT_NEAR(meters.consumed[static_cast<std::size_t>(EnergyUse::radio_rx)].joules(), 165e-6, 1e-12);
  EXPECT_NEAR(meters.consumed[static_cast<std::size_t>(EnergyUse::conversion)].joules(), 165e-6 / 9, 1e-10);
  EXPECT_EQ(meters.voltage.value, 3600);
  EXPECT_TRUE(imbalance(meters) == Energy{});
}

TEST(Capacitor, EmptyStoreLeaksOnlyWhatItHarvests) {
  Capacitor capacitor(scripted_device(ConstantHarvest{{100}}));
  EXPECT_EQ(capacitor.next_crossing({.above = core::Millivolts{3400}}), kEndOfTime);
  capacitor.advance(at(1h));
  EXPECT_TRUE(meters_of(capacitor).leaked == Power{100} * 1h);
  EXPECT_EQ(capacitor.voltage().value, 0);
}

TEST(Capacitor, HugeHarvestForYearsStillBalances) {
  Capacitor capacitor(scripted_device(ConstantHarvest{{INT64_MAX}}));
  capacitor.scale_harvest(1e300);
  EXPECT_EQ(capacitor.next_crossing({.above = core::Millivolts{3400}}), at(1ns));
  EXPECT_EQ(capacitor.next_crossing({.above = core::Millivolts{3601}}), kEndOfTime);
  capacitor.advance(at(24h * 365 * 100));
  EXPECT_GT(meters_of(capacitor).spilled.joules(), 3e15);
  EXPECT_TRUE(imbalance(meters_of(capacitor)) == Energy{});
}

TEST(Capacitor, LookAheadOverADarkTraceEnds) {
  const auto dark = std::make_shared<PowerTrace>(PowerTrace{{{1ms, {}}, {2ms, {1}}}});
  const TrueTime again =
      Capacitor(scripted_device(TraceHarvest{dark})).next_crossing({.above = core::Millivolts{3400}});
  EXPECT_GT(again, at(1s));
  EXPECT_LT(again, at(2s));
}

// Compares the solver with a copy that is stepped in time and watched.
TEST(Capacitor, NoCrossingComesBeforeThePredictedOne) {
  int met = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed, 0, "test");
    Capacitor solved(scripted_device(random_trace(random)));
    solved.advance(at(2s));
    const TrueTime start = at(2s) + Nanos{random.between(0, 20'000'000)};
    solved.plan(std::vector<Load>{
        {EnergyUse::radio_rx, {15'000'000}, start, start + Nanos{random.between(0, 60'000'000)}},
        {EnergyUse::sleep, {random.between(0, 3'000'000)}, at(2s), kEndOfTime}});
    Watch watch{.floor = core::Millivolts{1800}, .from = start + 10ms, .until = start + 50ms};
    if (random.chance(0.5)) watch.below = core::Millivolts{2600};
    if (random.chance(0.5)) watch.above = core::Millivolts{3550};
    const auto is_met = [&](const Capacitor& capacitor, TrueTime time) {
      const core::Millivolts voltage = capacitor.voltage();
      return voltage < watch.floor ||
             (time >= watch.from && (voltage < watch.below || (watch.above && voltage >= *watch.above)));
    };
    const TrueTime crossing = std::min(solved.next_crossing(watch), at(3s));
    Capacitor stepped = solved;
    for (TrueTime time = at(2s); time < crossing; time += 100us) {
      stepped.advance(time);
      ASSERT_FALSE(is_met(stepped, time)) << seed;
    }
    stepped.advance(crossing - 1ns);
    ASSERT_FALSE(is_met(stepped, crossing - 1ns)) << seed;
    stepped.advance(crossing);
    solved.advance(crossing);
    ASSERT_TRUE(is_met(solved, crossing) || crossing > watch.until) << seed;
    met += is_met(solved, crossing) ? 1 : 0;
    ASSERT_TRUE(meters_of(solved).stored_delta == meters_of(stepped).stored_delta) << seed;
    ASSERT_TRUE(imbalance(meters_of(stepped)) == Energy{}) << seed;
  }
  EXPECT_GT(met, 100);
}

TEST(Harvester, TraceLoopsFromAnOffsetOfTheDevicesOwn) {
  const TraceHarvest trace{std::make_shared<PowerTrace>(PowerTrace{{{1s, {10}}, {3s, {40}}}})};
  EXPECT_NE(Harvester(trace, 1, {1}).segment_end(), Harvester(trace, 1, {2}).segment_end());
  Capacitor capacitor(scripted_device(trace));
  capacitor.advance(at(30s));
  EXPECT_TRUE(meters_of(capacitor).harvested == Power{30} * 30s);
}

TEST(Harvester, ScenarioSegmentGathersTheStore) {
  const Energy store = Power{400'000} * 1s;
  Harvester harvester(ScenarioHarvest{Scenario::cars, store}, 1, {1});
  for (TrueTime start; start < at(10min); harvester.next_segment()) {
    EXPECT_NEAR((harvester.power() * (harvester.segment_end() - start)).joules(), store.joules(), 1e-7);
    start = harvester.segment_end();
  }
}

}  // namespace
}  // namespace magpie::node
