// Breaks each general rule on purpose, right beside a case that keeps it.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

TEST(Rules, EnergyBalancesToTheAttojoule) {
  Script script;
  constexpr __int128 kJoule = 1'000'000'000'000'000'000;
  node::DeviceSnapshot meters{
      .harvested{1000 * kJoule}, .leaked{100 * kJoule}, .spilled{200 * kJoule}, .stored_delta{300 * kJoule}};
  const auto audit = [&](__int128 consumed) {
    meters.consumed[3] = {consumed};
    script.checker.audit({}, std::span(&meters, 1));
    return script.broken();
  };
  EXPECT_EQ(audit(400 * kJoule), "");
  EXPECT_EQ(audit(400 * kJoule + 1), "energy_balance");
  EXPECT_EQ(audit(400 * kJoule - 1), "energy_balance");
  meters.spilled = {700 * kJoule};
  EXPECT_EQ(audit(-100 * kJoule), "energy_balance");
}

TEST(Rules, AnUnpoweredDeviceDoesNothing) {
  Script script;
  script.power(1s, 1, Switch::brownout);
  script.play(2s, 1, record::ClockLost{});
  EXPECT_EQ(script.broken(), "");
  script.send(3s, 1, false);
  script.play(3s, 1, record::SensorRead{});
  script.play(3s, 1, record::Commit{});
  EXPECT_EQ(script.broken(), "unpowered unpowered unpowered");
  EXPECT_EQ(script.checker.events().brownouts, 1U);
}

TEST(Rules, AnOutageHoldsADeviceOff) {
  Script script;
  script.give(1s, 1, node::input::Supply{false});
  script.play(1s, 1, record::Commit{.torn = true});
  EXPECT_EQ(script.broken(), "");
  script.send(2s, 1, false);
  script.power(2s, 1, Switch::outage);
  script.power(3s, 1, Switch::boot);
  EXPECT_EQ(script.broken(), "unpowered unpowered");
}

TEST(Rules, EveryViolationIsCountedAndTheFirstAreKept) {
  Script script;
  for (int i = 0; i < 150; ++i) script.send(1s, 1, true);
  EXPECT_EQ(script.checker.violations().count, 150U);
  EXPECT_EQ(script.checker.violations().first.size(), Violations::kKept);
}

}  // namespace
}  // namespace magpie::checker
