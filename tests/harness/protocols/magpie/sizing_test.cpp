#include "magpie/sizing.h"

#include <gtest/gtest.h>

#include "core/timing.h"
#include "manifest/load.h"
#include "node/random.h"

namespace magpie::protocols {
namespace {

using namespace std::chrono_literals;
using manifest::Objection;

TEST(Sizing, Equation2GivesThePapersHoldTimes) {
  node::Hardware hardware;
  for (const auto& [leakage_ua, hours] :
       {std::pair{0.0, 75.76}, {0.1, 26.88}, {0.5, 7.51}, {1, 3.95}, {5, 0.82}}) {
    hardware.rtc_leakage = {leakage_ua * 1e-6};
    EXPECT_NEAR(manifest::rtc_hold_s(hardware) / 3600, hours, 0.005);
  }
}

TEST(Sizing, Equation3GivesThePapersAgesAndHalfOfThemWhenCentred) {
  for (const auto& [guard_ms, ppm, seconds] :
       {std::tuple{5, 20, 125}, {10, 20, 250}, {20, 20, 500}, {5, 100, 25}, {10, 100, 50}, {20, 100, 100}}) {
    EXPECT_EQ(paper_stale_age_s(guard_ms * 1ms, Drift{ppm * 1000}), seconds);
    EXPECT_EQ(core::stale_age(core::milliseconds(guard_ms), static_cast<std::uint16_t>(ppm)) * 2,
              core::seconds(seconds));
  }
}

TEST(Sizing, Equation4ReducesToTableIVWhenNothingElseCosts) {
  const node::Hardware ideal{
      .leakage = {}, .efficiency = 1, .sleep_power = {}, .cpu_power = {}, .wur_listen_power = {}};
  const std::vector<Region> regions = size_store(ideal, 0).regions;
  EXPECT_NEAR(regions[0].need_j, 38.4e-6, 1e-10);
  EXPECT_NEAR(regions[2].need_j, 40.8e-6 + 15e-3 * 11.02e-3, 1e-10);
  // With no reserve to fund, its empty interval is no obstacle.
  EXPECT_NEAR(size_store(ideal, 0).least_capacitance.value, 2 * 282.9e-6 / (3.4 * 3.4 - 1.8 * 1.8), 0.3e-6);
}

TEST(Sizing, Equation4CountsLossCommitsIdleDrawAndMargin) {
  const node::Hardware hardware{.leakage = {1e-6},
                                .efficiency = 0.8,
                                .sleep_power = {3'000},
                                .cpu_power = {5'000'000},
                                .event_time = 120us,
                                .wur_listen_power = {12'000},
                                .backup_byte_time = 22'500ns};
  // The reserve: one event and 128 bytes make 3 ms.
  const double expected = ((5e-3 + 15e-6) / 0.8 + 2.6 * 1e-6) * 3e-3 * 1.25;
  EXPECT_NEAR(size_store(hardware, 0.25).regions[3].need_j, expected, 1e-12);
}

TEST(Sizing, ThePaperProfileFitsIn100uFButNotIn47) {
  EXPECT_FALSE(sizing_objection({}, {}).has_value());
  EXPECT_TRUE(sizing_objection({.capacitance = {47e-6}}, {}).has_value());
}

TEST(Sizing, ASlowFlashEraseAloneCanCallForALargerStore) {
  const std::optional<Objection> objection = sizing_objection({.flash_erase_time = 200ms}, {});
  ASSERT_TRUE(objection.has_value());
  EXPECT_NE(objection->cause.find("flash page erase"), std::string::npos);
}

TEST(Sizing, AnyAcceptedStoreFundsEachPhaseBetweenOrderedThresholds) {
  Random random(1, 0, "sizing");
  for (int trial = 0; trial < 300; ++trial) {
    node::Hardware hardware;
    hardware.v_off = {1.5 + random.uniform()};
    hardware.v_boot = {hardware.v_off.value + 0.3 + random.uniform()};
    hardware.v_max = {hardware.v_boot.value + 0.2};
    hardware.rx_power = {random.between(1'000'000, 50'000'000)};
    hardware.wur_tx_power = {random.between(1'000'000, 90'000'000)};
    const StoreSizing sizing = size_store(hardware, 0.1);
    hardware.capacitance = {sizing.least_capacitance.value * 0.999};
    ASSERT_TRUE(sizing_objection(hardware, {}).has_value());
    hardware.capacitance = {sizing.least_capacitance.value * 1.001};
    ASSERT_FALSE(sizing_objection(hardware, {}).has_value());

    const core::Config config = provision(hardware, {}, {1}, 1);
    const core::Thresholds& levels = config.levels;
    ASSERT_TRUE(levels.off < levels.radio_off && levels.radio_off < levels.radio_on &&
                levels.radio_on < levels.wur_1x && levels.wur_1x < levels.wur_2x);
    ASSERT_LE(levels.wur_2x.value, hardware.v_boot.value * 1000);
    ASSERT_LT(config.full.value, hardware.v_max.value * 1000);
    for (const Region& region : sizing.regions)
      ASSERT_GE(region.holds_j(hardware.capacitance), region.need_j);
  }
}

TEST(Sizing, WhatARefusalSuggestsIsAccepted) {
  for (const char* bad : {"capacitance=47uF", "rx_power=1W", "tick=12ms", "guard=500us"}) {
    manifest::LoadOptions options{.overrides = {std::string("hardware.") + bad}};
    const auto load = [&] { manifest::load_text("{duration: 1s, reporters: 1}", ".", options); };
    try {
      load();
      ADD_FAILURE() << bad << " was accepted";
    } catch (const text::InputError& error) {
      const std::string advice = error.suggestion().substr(0, error.suggestion().find(" would do"));
      options.overrides.push_back("hardware." + text::replace_all(advice, ": ", "="));
      EXPECT_NO_THROW(load()) << error.what();
    }
  }
}

}  // namespace
}  // namespace magpie::protocols
