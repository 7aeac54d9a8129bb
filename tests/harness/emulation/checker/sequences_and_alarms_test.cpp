// The rule that a number names one reading, and the count of alarms.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

TEST(Sequences, ANumberThatNamesASecondReadingBreaksTheRuleAndARepeatDoesNot) {
  for (const bool promised : {true, false}) {
    Script script({.energy_gate = false, .unique_sequence = promised});
    std::uint16_t value = 100;
    const auto deliver = [&](std::uint16_t source, std::uint32_t sequence) {
      ++value;
      script.sense(value * 1s, source, value);
      script.carry(value * 1s + 10ms, source, {sequence, value});
    };
    for (const std::uint32_t sequence : {7U, 9U, 8U, UINT32_MAX, 0U}) deliver(1, sequence);
    script.carry(value * 1s + 20ms, 1, {0, value});
    deliver(2, 7);
    EXPECT_EQ(script.broken(), "");
    deliver(1, 8);
    deliver(1, 9);
    EXPECT_EQ(script.broken(), promised ? "unique_sequence unique_sequence" : "");
  }
}

TEST(Alarms, AreMetOnlyByAReadingTakenAfterThemThatArrivesWithinTheDeadline) {
  const std::string keys = R"(reporting: {every: 5min, alarms: {mean_interval: 1d, within: 10s}}
nodes: [{ids: [2, 3], installed: 300d}])";
  for (const auto& [taken, arrives, in_time] :
       {std::tuple{1s, 10s, 1U}, std::tuple{1s, 11s, 0U}, std::tuple{-1s, 2s, 0U}}) {
    Script script({.energy_gate = false}, keys);
    const manifest::Manifest& manifest = script.manifest;
    const Nanos raised = node::AlarmTimes(manifest.alarms_of(manifest.devices[1]), manifest.seed, {1})
                             .next()
                             .time_since_epoch();
    script.sense(raised + taken, 1, 5);
    script.carry(raised + arrives - 1ms, 1, {0, 5});
    const Service service = script.checker.service().service(TrueTime{raised + 12s});
    EXPECT_EQ(service.whole.alarms.raised, 1U);
    EXPECT_EQ(service.whole.alarms.in_time, in_time);
    EXPECT_EQ(service.reporters.at(1).whole.all.due(), 0U) << "it has not been installed";
  }
}

}  // namespace
}  // namespace magpie::checker
