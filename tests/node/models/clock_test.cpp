#include "models/clock.h"

#include <gtest/gtest.h>

#include "node/fixtures.h"
#include "node/random.h"

namespace magpie::node {
namespace {

TEST(Clock, CountsFromFirstPowerUpWithItsDriftAndResolution) {
  Clock clock(Hardware{.clock_resolution = 10ms});
  clock.set_drift(at(0s), {20'000});
  EXPECT_TRUE(clock.power_up(at(5s)));
  EXPECT_TRUE(clock.failed());
  EXPECT_EQ(clock.read(at(5s + 9ms)), local_ms(0));
  EXPECT_EQ(clock.read(at(1005s)), local_ms(1'000'020));
}

TEST(Clock, AlarmFiresAtTheFirstReadingAtOrPastItWhateverTheDrift) {
  Random random(1, 0, "test");
  for (int trial = 0; trial < 1000; ++trial) {
    Clock clock(Hardware{.clock_resolution = Nanos{random.between(1, 10'000'000)}});
    clock.power_up(at(0s));
    clock.set_drift(at(1s), {random.between(-500'000, 500'000)});
    const core::LocalTime alarm{core::microseconds(random.between(4'000'000, 1'000'000'000'000))};
    clock.set_alarm(at(2s), alarm);
    clock.set_drift(at(3s), {random.between(-500'000, 500'000)});
    ASSERT_GE(clock.read(clock.alarm_time()), alarm);
    ASSERT_LT(clock.read(clock.alarm_time() - 1ns), alarm);
  }
}

TEST(Clock, ReservoirLastsAsEquationTwoSays) {
  for (const auto& [leakage, hours] :
       {std::pair{0.0, 75.76}, {0.1e-6, 26.88}, {0.5e-6, 7.51}, {1e-6, 3.95}, {5e-6, 0.82}}) {
    Clock clock(Hardware{.rtc_leakage = {leakage}});
    clock.power_up(at(0s));
    clock.power_down(at(0s));
    EXPECT_NEAR(to_seconds(clock.dry_at()) / 3600, hours, 0.006);
  }
}

TEST(Clock, DryReservoirRestartsTheCountAndRefillsSlowly) {
  Clock clock(Hardware{});
  clock.power_up(at(0s));
  clock.clear_failure();
  clock.power_down(at(1s));
  EXPECT_FALSE(clock.power_up(at(1h)));
  EXPECT_FALSE(clock.failed());
  clock.power_down(at(2h));
  clock.run_dry();
  EXPECT_TRUE(clock.power_up(at(100h)));
  EXPECT_TRUE(clock.failed());
  EXPECT_EQ(clock.read(at(100h)), local_ms(0));
  EXPECT_EQ(clock.refilled_at(), at(100h + 15000s));
  clock.power_down(at(100h + 155s));
  EXPECT_EQ(clock.dry_at(), at(100h + 1155s));
}

}  // namespace
}  // namespace magpie::node
