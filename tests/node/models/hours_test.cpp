// Hours of light, and the harvester and the store under them.
#include "node/hours.h"

#include <gtest/gtest.h>

#include "models/capacitor.h"
#include "node/fixtures.h"

namespace magpie::node {
namespace {

TEST(Hours, AgreeWithAnHourByHourCount) {
  constexpr std::int64_t kHours = 168;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed, 0, "test");
    std::vector<Hours::Span> spans;
    std::array<bool, kHours> lit{};
    for (std::int64_t left = random.between(1, 6); left > 0; --left) {
      const std::int64_t from = random.between(0, kHours - 1);
      const std::int64_t until = from + random.between(1, 24);
      spans.push_back({from * 1h, until * 1h});
      for (std::int64_t hour = from; hour < until; ++hour)
        lit.at(static_cast<std::size_t>(hour % kHours)) = true;
    }
    const std::int64_t start = random.between(0, kHours - 1);
    const Hours hours(spans, start * 1h);
    const auto lit_in = [&](std::int64_t hour) {
      return lit.at(static_cast<std::size_t>((start + hour) % kHours));
    };
    Nanos total{};
    for (std::int64_t hour = 0; hour < 2 * kHours; total += lit_in(hour++) ? 1h : 0h) {
      std::int64_t change = hour;
      while (lit_in(change) == lit_in(hour)) ++change;
      ASSERT_EQ(hours.lit(at(hour * 1h)), lit_in(hour)) << seed;
      ASSERT_EQ(hours.next_change(at(hour * 1h)), at(change * 1h)) << seed;
      ASSERT_EQ(hours.lit_throughout(at(hour * 1h), at(hour * 1h + 2h)), lit_in(hour) && lit_in(hour + 1))
          << seed;
      ASSERT_EQ(hours.lit_time({}, at(hour * 1h)), total) << seed;
    }
  }
}

const Exposure kMondayMornings{Hours({{8h, 12h}}, 0h)};

TEST(Hours, TheDarkIsOneSegmentAndATraceRunsOnThroughIt) {
  const auto trace = std::make_shared<PowerTrace>(PowerTrace{{{3s, {10}}, {7s, {20}}}});
  for (const HarvestSpec& source : std::initializer_list<HarvestSpec>{
           TraceHarvest{trace, 1s}, ScenarioHarvest{Scenario::office, Power{1000} * 1s},
           ConstantHarvest{{20}}}) {
    Harvester harvester(source, 1, {1}, &kMondayMornings);
    EXPECT_EQ(harvester.power(), Power{});
    EXPECT_EQ(harvester.segment_end(), at(8h));
    harvester.next_segment();
    if (std::holds_alternative<TraceHarvest>(source)) {
      // 8 h + 1 s is 3 s into a round of the trace.
      EXPECT_EQ(harvester.power(), Power{20});
      EXPECT_EQ(harvester.segment_end(), at(8h + 4s));
    }
    while (harvester.power() > Power{}) {
      ASSERT_LE(harvester.segment_end(), at(12h));
      harvester.next_segment();
    }
    EXPECT_EQ(harvester.segment_end(), at(kWeek + 8h));
  }
}

TEST(Hours, AChargedStoreOfAHundredFaradsKeepsExactAccountsForAYear) {
  DeviceSpec spec = scripted_device(ConstantHarvest{{1'000'000}});
  spec.exposure = kMondayMornings;
  spec.hardware.capacitance = {100};
  spec.hardware.v_max = {20};
  spec.hardware.v_initial = {19};
  spec.hardware.leakage = {10e-6};
  Capacitor capacitor(spec);
  EXPECT_EQ(capacitor.voltage().value, 19'000);
  capacitor.advance(at(52 * kWeek));
  DeviceSnapshot meters;
  capacitor.read_meters(meters);
  EXPECT_TRUE(meters.harvested == Power{1'000'000} * (52 * 4h));
  EXPECT_TRUE(meters.stored_delta == meters.harvested - Power{109'000} * (52 * kWeek));
}

TEST(Hours, AnIdealSupplyIsOffOutsideThem) {
  DeviceSpec spec = scripted_device(AlwaysReady{});
  spec.exposure = kMondayMornings;
  Capacitor capacitor(spec);
  EXPECT_EQ(capacitor.next_crossing({.above = core::Millivolts{3400}}), at(8h));
  capacitor.advance(at(8h));
  EXPECT_EQ(capacitor.voltage().value, 3600);
  const double leaks_away_s = 0.5 * 100e-6 * (3.6 * 3.6 - 1.8 * 1.8) / (0.5e-6 * 2.7);
  EXPECT_NEAR(to_seconds(capacitor.next_crossing({.floor = core::Millivolts{1800}})),
              12 * 3600 + leaks_away_s, 2e-9);
  capacitor.advance(at(kWeek + 9h));
  DeviceSnapshot meters;
  capacitor.read_meters(meters);
  EXPECT_TRUE(imbalance(meters) == Energy{});
}

}  // namespace
}  // namespace magpie::node
