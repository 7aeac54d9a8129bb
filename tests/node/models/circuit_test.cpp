// Real cells, chargers and stores, seen through the capacitor's interface.
#include <gtest/gtest.h>

#include <cmath>

#include "models/capacitor.h"
#include "node/archive.h"
#include "node/fixtures.h"

namespace magpie::node {
namespace {

DeviceSnapshot metered(const Capacitor& capacitor) {
  DeviceSnapshot meters;
  capacitor.read_meters(meters);
  return meters;
}

double joules_for(const DeviceSnapshot& meters, EnergyUse use) {
  return meters.consumed[static_cast<std::size_t>(use)].joules();
}

/// 100 uA for each 100 lx up to two thirds of its voltage, which is 3 V at 100 lx and 3.6 V at 400 lx.
Panel two_curves() {
  return {std::make_shared<const Cell>(Cell{"test",
                                            {{100, {{{0}, {100e-6}}, {{2}, {100e-6}}, {{3}, {0}}}},
                                             {400, {{{0}, {400e-6}}, {{2.4}, {400e-6}}, {{3.6}, {0}}}}},
                                            1e-3})};
}

Charger boost() {
  return {.kind = Charger::Kind::boost,
          .tracking = 0.5,
          .efficiency = 0.8,
          .quiescent = {1e-6},
          .cold_exit = {1.5},
          .cold_voltage = {0.4},
          .cold_clamp = {0.3},
          .cold_efficiency = 0.05};
}

TrueTime first_time_at(Capacitor capacitor, std::uint16_t millivolts) {
  for (TrueTime time; time < kEndOfTime;) {
    capacitor.advance(time);
    if (capacitor.voltage().value >= millivolts) return time;
    time = capacitor.next_crossing({.above = core::Millivolts{millivolts}});
  }
  return kEndOfTime;
}

TEST(Generator, FollowsItsCurvesAndTheLogarithmOfTheLight) {
  Panel panel = two_curves();
  EXPECT_NEAR(Generator(panel, 100).current_at({2.5}).value, 50e-6, 1e-12);
  EXPECT_NEAR(Generator(panel, 200).open_circuit().value, 3.3, 1e-9);
  EXPECT_NEAR(Generator(panel, 200).current_at({1}).value, 200e-6, 1e-12);
  EXPECT_NEAR(Generator(panel, 1600).open_circuit().value, 4.2, 1e-9);
  EXPECT_NEAR(Generator(panel, 25).open_circuit().value, 2.4, 1e-9);
  EXPECT_EQ(Generator(panel, 25).current_at({2.41}).value, 0);
  EXPECT_EQ(Generator(panel, 0).current_at({0}).value, 0);
  panel = {panel.cell, 0.5e-3, 2, 3};
  EXPECT_NEAR(Generator(panel, 100).current_at({5}).value, 50e-6 * 3 / 2, 1e-12);
}

TEST(Circuit, CurrentChargesInAStraightLineAndLeaksAtAnyVoltage) {
  DeviceSpec spec = scripted_device(CurrentHarvest{{100e-6}});
  spec.hardware.leakage = {20e-6};
  spec.hardware.charger.drop = {0.3};
  Capacitor capacitor(spec);
  const TrueTime boot = first_time_at(capacitor, 3400);
  EXPECT_NEAR(to_seconds(boot), 100e-6 * 3.4 / 80e-6, 1e-6);
  capacitor.advance(boot);
  EXPECT_NEAR(joules_for(metered(capacitor), EnergyUse::charger), 0.3 * 100e-6 * to_seconds(boot), 1e-9);
  EXPECT_NEAR(metered(capacitor).leaked.joules(), 1.7 * 20e-6 * to_seconds(boot), 1e-9);
}

TEST(Circuit, CellOfTooFewVoltsComesToRestBelowTheBoot) {
  DeviceSpec spec = scripted_device(CellHarvest{two_curves(), 400});
  EXPECT_LT(first_time_at(Capacitor(spec), 3400), at(10s));
  spec.hardware.charger.drop = {0.3};
  Capacitor capacitor(spec);
  EXPECT_EQ(capacitor.next_crossing({.above = core::Millivolts{3400}}), kEndOfTime);
  capacitor.advance(at(24h * 365));
  EXPECT_EQ(capacitor.voltage().value, 3300);
  EXPECT_TRUE(imbalance(metered(capacitor)) == Energy{});
}

TEST(Circuit, ColdStartIsSlowAndStallsOnLeakage) {
  DeviceSpec spec = scripted_device(CellHarvest{two_curves(), 100});
  spec.hardware.charger = boost();
  spec.hardware.leakage = {};
  const double cold_s = 50e-6 * 1.5 * 1.5 / (0.05 * 0.3 * 100e-6);
  const double running_s = 50e-6 * (3.4 * 3.4 - 1.5 * 1.5) / (0.8 * 1.5 * 100e-6);
  // Powers are whole nanowatts, which is a part in 1,500 of the cold start's.
  EXPECT_NEAR(to_seconds(first_time_at(Capacitor(spec), 3400)), cold_s + running_s, cold_s / 1400);

  spec.hardware.leakage = {2e-6};
  Capacitor stalled(spec);
  stalled.advance(at(24h));
  EXPECT_NEAR(stalled.voltage().value, 1e3 * 1.5e-6 / 2e-6, Circuit::kBandWidth.value);
  spec.hardware.charger.starts_apart = true;
  EXPECT_LT(first_time_at(Capacitor(spec), 3400), at(10s));
}

TEST(Circuit, IdleChargerLivesOnTheStore) {
  DeviceSpec spec = scripted_device(CellHarvest{two_curves(), 0});
  spec.hardware.charger = boost();
  spec.hardware.leakage = {};
  spec.hardware.v_initial = {3};
  Capacitor capacitor(spec);
  EXPECT_NEAR(to_seconds(capacitor.next_crossing({.floor = core::Millivolts{2000}})), 100e-6 * 1 / 1e-6,
              1e-6);
}

TEST(Circuit, BrownoutGoesByTheTerminals) {
  DeviceSpec spec = scripted_device(ConstantHarvest{});
  spec.hardware = {.capacitance = {0.1}, .leakage = {}, .efficiency = 1, .v_initial = {3}, .esr = {20}};
  Capacitor capacitor(spec);
  capacitor.plan(std::vector<Load>{{EnergyUse::radio_tx, {50'000'000}, at(0s), at(1h)}});
  EXPECT_EQ(capacitor.voltage().value, 3000);
  capacitor.advance(at(1ms));
  const double terminal = (3 + std::sqrt(9 - 4 * 0.05 * 20)) / 2;
  // It is rounded down, and the store has lost 0.2 mV by then.
  EXPECT_NEAR(capacitor.voltage().value, 1e3 * terminal, 1.3);
  // The loss is taken at the middle of the band, 10 mV lower.
  EXPECT_NEAR(joules_for(metered(capacitor), EnergyUse::resistance), std::pow(0.05 / terminal, 2) * 20 * 1e-3,
              1e-7);

  const TrueTime brownout = capacitor.next_crossing({.floor = core::Millivolts{1800}});
  capacitor.advance(brownout);
  EXPECT_EQ(capacitor.voltage().value, 1799);
  capacitor.plan(std::vector<Load>{});
  capacitor.advance(brownout + 1ns);
  EXPECT_NEAR(capacitor.voltage().value, 1e3 * (1.8 + 0.05 * 20 / 1.8), 1);
}

TEST(Circuit, ChargedStoreThatCollapsesRestartsOnlyAfterADelay) {
  DeviceSpec spec = scripted_device(ConstantHarvest{{1'000'000}});
  spec.hardware.v_initial = {3.6};
  spec.hardware.esr = {5000};
  Capacitor capacitor(spec);
  capacitor.plan(std::vector<Load>{{EnergyUse::cpu, {6'000'000}, at(0s), at(2ms)}});
  EXPECT_EQ(capacitor.next_crossing({.floor = core::Millivolts{1800}}), at(1ns));
  capacitor.advance(at(1ns));
  capacitor.plan(std::vector<Load>{});
  EXPECT_EQ(first_time_at(capacitor, 3400), at(1ns + Capacitor::kRestartDelay));
}

TEST(Circuit, EachDeviceDrawsItsCapacitance) {
  double least = HUGE_VAL;
  double most = 0;
  for (std::uint16_t id = 1; id <= 200; ++id) {
    DeviceSpec spec = scripted_device(CurrentHarvest{{340e-6}}, {}, id);
    spec.hardware.leakage = {};
    spec.hardware.tolerance = {-0.2, 0.8};
    const double seconds = to_seconds(first_time_at(Capacitor(spec), 3400));
    least = std::min(least, seconds);
    most = std::max(most, seconds);
  }
  // With 200 draws, a twentieth of the range is empty once in 28,000.
  EXPECT_NEAR(least, 0.825, 0.025);
  EXPECT_NEAR(most, 1.775, 0.025);
}

TEST(Circuit, LeakageDoublesWithTenKelvin) {
  DeviceSpec spec = scripted_device(CurrentHarvest{});
  spec.hardware.leakage = {1e-6};
  spec.hardware.v_initial = {3};
  spec.temperature.steps = std::make_shared<const std::vector<Temperature::Step>>(
      std::vector<Temperature::Step>{{10s, {25}}, {20s, {45}}});
  Capacitor capacitor(spec);
  capacitor.advance(at(40s));
  EXPECT_NEAR(capacitor.voltage().value, 3000 - 2 * (100 + 400), 1);
}

TEST(Circuit, LightOnOnePanelAddsBeforeItsCurveIsRead) {
  const Panel panel = two_curves();
  const auto sum = std::make_shared<const std::vector<Harvest>>(
      std::vector<Harvest>{{CellHarvest{panel, 100}}, {CellHarvest{panel, 300}}});
  EXPECT_EQ(first_time_at(Capacitor(scripted_device(SummedHarvest{sum})), 3400),
            first_time_at(Capacitor(scripted_device(CellHarvest{panel, 400})), 3400));
}

TEST(Harvester, OccupancyKeepsItsShareWithinTheHoursAndItsRoom) {
  Exposure exposure{.hours = Hours({{8h, 18h}}, {}), .occupancy = Occupancy{3min, 1min, "lab"}};
  Harvester harvester(ConstantHarvest{{1}}, 1, {1}, &exposure);
  Harvester neighbour(ConstantHarvest{{1}}, 1, {2}, &exposure);
  Nanos lit{};
  for (TrueTime time; time < at(100 * kWeek); harvester.next_segment(), neighbour.next_segment()) {
    ASSERT_EQ(harvester.segment_end(), neighbour.segment_end());
    ASSERT_TRUE(!harvester.lit() || exposure.hours.lit_throughout(time, harvester.segment_end()));
    if (harvester.lit()) lit += harvester.segment_end() - time;
    time = harvester.segment_end();
  }
  // Over 15,000 cycles, the share's standard deviation is 0.002.
  EXPECT_NEAR(to_seconds(lit) / to_seconds(1000h), 0.75, 0.01);
}

TEST(Hours, HolidaysAreDarkAndNoLitTime) {
  const Hours hours({{8h, 18h}, {32h, 42h}, {56h, 66h}}, {}, {{at(12h), at(48h)}});
  EXPECT_EQ(hours.next_change(at(9h)), at(12h));
  EXPECT_EQ(hours.next_change(at(12h)), at(56h));
  EXPECT_FALSE(hours.lit(at(33h)));
  EXPECT_EQ(hours.lit_time({}, at(kWeek)), 14h);
  const Hours otherwise_lit({{0h, kWeek}}, {}, {{at(24h), at(48h)}});
  EXPECT_FALSE(otherwise_lit.always());
  EXPECT_EQ(otherwise_lit.next_change(at(30h)), at(48h));
  EXPECT_EQ(otherwise_lit.next_change(at(48h)), kEndOfTime);
}

DeviceSpec random_circuit(Random& random) {
  auto trace = std::make_shared<PowerTrace>();
  for (Nanos end{}; trace->samples.size() < 20;) {
    end += Nanos{random.between(1'000'000, 200'000'000)};
    trace->samples.push_back({end, {random.chance(0.2) ? 0 : random.between(0, 3000) * kOneLux.nanowatts}});
  }
  DeviceSpec spec = scripted_device(CellHarvest{two_curves(), 300});
  if (random.chance(0.6)) spec.harvest = CellHarvest{two_curves(), 0, TraceHarvest{trace}};
  if (random.chance(0.5)) spec.hardware.charger = boost();
  spec.hardware.esr = {random.chance(0.7) ? 60 * random.uniform() : 0};
  spec.hardware.leakage = {100e-6 * random.uniform()};
  spec.hardware.v_initial = {2.4 + 1.2 * random.uniform()};
  return spec;
}

// One copy jumps to each answer. The other is stepped at random, watched, and saved and restored on the way.
TEST(Circuit, PathAndCrossingsDoNotDependOnWhereItIsInterrupted) {
  int met = 0;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed, 0, "test");
    const DeviceSpec spec = random_circuit(random);
    Capacitor solved(spec);
    const TrueTime start{Nanos{random.between(0, 300'000'000)}};
    const std::vector<Load> loads{
        {EnergyUse::radio_rx, {15'000'000}, start, start + Nanos{random.between(0, 20'000'000)}},
        {EnergyUse::sleep, {random.between(0, 300'000)}, {}, kEndOfTime}};
    solved.plan(loads);
    Watch watch{.floor = core::Millivolts{1800}, .from = start + 5ms, .until = start + 50ms};
    if (random.chance(0.5)) watch.below = core::Millivolts{2600};
    if (random.chance(0.5)) watch.above = core::Millivolts{3500};
    const auto is_met = [&](const Capacitor& capacitor, TrueTime time) {
      const core::Millivolts voltage = capacitor.voltage();
      return voltage < watch.floor ||
             (time >= watch.from && (voltage < watch.below || (watch.above && voltage >= *watch.above)));
    };
    Capacitor stepped = solved;
    const TrueTime crossing = std::min(solved.next_crossing(watch), at(3s));
    for (TrueTime time; time < crossing;
         time = std::min(time + Nanos{random.between(1, 4'000'000)}, std::max(time + 1ns, crossing - 1ns))) {
      stepped.advance(time);
      ASSERT_FALSE(is_met(stepped, time)) << seed;
    }
    Archive saved;
    saved(stepped);
    Capacitor restored(spec);
    Archive reading(saved.packed());
    reading(restored);

    solved.advance(crossing);
    ASSERT_TRUE(is_met(solved, crossing) || crossing > watch.until) << seed;
    met += is_met(solved, crossing) ? 1 : 0;
    restored.advance(crossing);
    for (Capacitor* each : {&solved, &restored}) each->plan(std::vector<Load>{});
    for (TrueTime time = crossing; time < at(5s); time += 37ms) restored.advance(time);
    for (Capacitor* each : {&solved, &restored}) each->advance(at(5s));
    const DeviceSnapshot one = metered(solved);
    const DeviceSnapshot other = metered(restored);
    ASSERT_TRUE(one.stored_delta == other.stored_delta && one.spilled == other.spilled &&
                one.consumed == other.consumed)
        << seed;
    ASSERT_TRUE(imbalance(one) == Energy{} && imbalance(other) == Energy{}) << seed;
  }
  EXPECT_GT(met, 50);
}

}  // namespace
}  // namespace magpie::node
