// Periods of a minute, liveness and airtime, on made-up histories.
#include <gtest/gtest.h>

#include "harness/emulation/checker/script.h"

namespace magpie::checker {
namespace {

const std::string kEveryMinute = "reporting: {every: 1min}\n";

Service service_at(Script& script, Nanos time) {
  script.checker.advance(TrueTime{time});
  return script.checker.service().service(TrueTime{time});
}

/// Every minute from `from` to `until`, with every store at `voltage`.
void audit_minutes(Script& script, int from, int until, core::Millivolts voltage = kFull) {
  std::vector<node::DeviceSnapshot> meters;
  for (const manifest::Device& device : script.manifest.devices)
    meters.push_back({device.config.id, true, voltage});
  for (int minute = from; minute <= until; ++minute) script.checker.audit(TrueTime{minute * 1min}, meters);
}

TEST(Services, APeriodIsMetOnceByAReadingTakenInItWheneverThatArrives) {
  Script script(kNoPromises, kEveryMinute);
  script.sense(10s, 1, 100);
  script.sense(20s, 1, 101);
  script.sense(70s, 1, 102);
  EXPECT_EQ(service_at(script, 2min).whole.periods.all.met, 0U);
  script.carry(205s, 1, {1, 100, core::Age::of(core::milliseconds(186'000))});
  script.carry(206s, 1, {2, 101, core::Age::of(core::milliseconds(100'000))});
  script.carry(207s, 1, {3, 102});
  script.sense(241s, 2, 7);
  script.carry(242s, 2, {1, 7});

  const Service service = service_at(script, 250s);
  EXPECT_EQ(service.whole.periods.all.due(), 12U) << "the fifth period is not whole";
  EXPECT_EQ(service.whole.periods.all.met, 2U);
  EXPECT_EQ(service.reporters_heard, 2U);
  EXPECT_EQ(service.worst_reporter, NodeId{2});
  EXPECT_EQ(service.first_heard.p50, 242001ms);
  EXPECT_FALSE(service.first_heard.all);
  EXPECT_EQ(service.whole.prompt_share(), 0.5);
  EXPECT_EQ(service.whole.right_time_share(), 0.25);
  EXPECT_EQ(script.broken(), "");
}

TEST(Services, EachMissingPeriodHasItsReason) {
  Script script(kNoPromises,
                kEveryMinute + "medium: {positions: [[0m, 0m], [1m, 0m], [2m, 0m], [50km, 0m]]}");
  script.sense(61s, 1, 1);
  script.carry(62s, 1, {1, 1});
  for (const Nanos time : {121s, 181s, 241s}) script.sense(time, 1, 2);
  script.show(242s, 1, {.queued = 2});
  script.power(430s, 1, Switch::brownout);

  const Service service = service_at(script, 9min);
  // The first period is dark for all, which booted in it.
  using Reasons = decltype(Periods::missing);
  EXPECT_EQ(service.reporters[0].whole.all.missing, (Reasons{3, 0, 0, 1, 2, 2}));
  EXPECT_EQ(service.reporters[1].whole.all.missing, (Reasons{1, 8, 0, 0, 0, 0}));
  EXPECT_EQ(service.reporters[2].whole.all.missing, (Reasons{0, 0, 9, 0, 0, 0}));
}

TEST(Services, LitAndJudgedPeriodsAreThoseWhollyInside) {
  Script script(kNoPromises,
                "reporting: {every: 1min, judge_from: 150s}\nstart: Mon 07:59:30\n"
                "harvest: {power: 2mW, hours: 08:00-08:04}");
  for (std::uint16_t minute = 0; minute < 4; ++minute) {
    script.sense(minute * 1min + 40s, 1, minute);
    script.carry(minute * 1min + 41s, 1, {minute, minute});
  }
  const Service service = service_at(script, 6min);
  const ReporterService& first = service.reporters[0];
  EXPECT_EQ(std::pair(first.whole.all.met, first.whole.all.due()), std::pair(4UL, 6UL));
  EXPECT_EQ(std::pair(first.whole.lit.met, first.whole.lit.due()), std::pair(3UL, 3UL));
  EXPECT_EQ(std::pair(first.judged.all.met, first.judged.all.due()), std::pair(1UL, 3UL));
  EXPECT_EQ(service.judged.value().periods.lit.yield(), 1.0 / 3);
}

TEST(Services, APacketCountsOnceThoughTwoSinksHandItOver) {
  Script script(kNoPromises, "sinks: [{always_ready: true}, {always_ready: true}]");
  script.sense(1s, 1, 9);
  script.carry(2s, 1, {1, 9}, {{4}, kSinkId});
  EXPECT_EQ(script.checker.readings().delivered, 1U);
  EXPECT_EQ(script.unslotted, 1);
  EXPECT_EQ(script.broken(), "");
  script.carry(3s, 1, {1, 9}, {{4}});
  script.play(3002ms, 0, record::Delivered{{.source{1}}});
  EXPECT_EQ(script.broken(), "accounting") << "it reached only the other sink";
}

TEST(Services, ARelayedReadingCountsOnlyIfItsSourceWasEverHeard) {
  Script script(kNoPromises);
  script.sense(1s, 1, 9);
  script.sense(1s, 3, 8);
  script.reach(2s, 1, {{2}});
  script.reach(3s, 2, {kSinkId});
  script.play(9s, 0, record::Delivered{{.source{1}, .count = 1, .readings{{{1, 9}}}}});
  EXPECT_EQ(script.broken(), "");
  script.play(9s, 0, record::Delivered{{.source{3}, .count = 1, .readings{{{1, 8}}}}});
  EXPECT_EQ(script.broken(), "accounting");
}

TEST(Services, ADataPacketIsHandedOverInPartsOnlyWhereNoSlotWasPromised) {
  for (const bool promised : {false, true}) {
    Script script({.unique_slots = promised, .fresh_time = false});
    script.sense(1s, 1, 9);
    script.sense(1s, 1, 8);
    const record::Transmit frame = script.send(2s, 1, true);
    const std::array heard{medium::Hearing{kSinkId}};
    script.checker.observe(medium::FrameOutcome{{1}, frame, frame.end, medium::Fate::received, heard});
    script.play(2002ms, 0, record::Delivered{{.source{1}, .count = 1, .readings{{{1, 9}}}}});
    script.play(2003ms, 0, record::Delivered{{.source{1}, .count = 1, .readings{{{2, 8}}}}});
    EXPECT_EQ(script.broken(), promised ? "accounting" : "");
  }
}

TEST(Livenesses, FlagOnceWhoeverCouldDeliverAndDoesNot) {
  const std::string far = "medium: {positions: [[0m, 0m], [1m, 0m], [2m, 0m], [50km, 0m]]}";
  for (const bool promised : {false, true}) {
    Script script({.liveness = promised}, far);
    audit_minutes(script, 1, 10);
    script.sense(601s, 1, 9);
    script.carry(602s, 1, {1, 9});
    const Violations& flagged = promised ? script.checker.violations() : script.checker.warnings();
    EXPECT_EQ(flagged.count, 0U);
    audit_minutes(script, 11, 20);
    ASSERT_EQ(flagged.count, 1U);
    EXPECT_EQ(flagged.first[0].device, NodeId{2});
    EXPECT_EQ(script.broken(), promised ? "liveness" : "");
  }
}

TEST(Livenesses, ExcuseFaultsDarknessEmptyStoresAndAbsentSinks) {
  const auto warnings = [](const std::string& more, auto before, core::Millivolts voltage = kFull) {
    Script script(kNoPromises, more);
    before(script);
    audit_minutes(script, 1, 30, voltage);
    return script.checker.warnings().count;
  };
  const auto nothing = [](Script&) {};
  EXPECT_EQ(warnings("", nothing), 3U);
  EXPECT_EQ(warnings("", nothing, {1900}), 0U);
  EXPECT_EQ(warnings("reporting: {heard_within: 30min}", nothing), 0U);
  EXPECT_EQ(warnings("harvest: {power: 2mW, hours: 08:00-18:00}", nothing), 0U);
  EXPECT_EQ(warnings("", [](Script& script) { script.checker.fault_begins(); }), 0U);
  EXPECT_EQ(warnings("", [](Script& script) { script.power(1s, 0, Switch::brownout); }), 0U);
}

TEST(Airtimes, TheWorstHourIsFoundWhereverItStarts) {
  Script script(kNoPromises);
  for (const Nanos time : {1min, 50min, 59min, 62min, 109min, 300min}) script.reach(time, 2, {});
  script.reach(301min, 1, {});
  const Airtime airtime = script.checker.airtime().airtime(0.0035 / 3600);
  EXPECT_EQ(airtime.worst.device, NodeId{2});
  EXPECT_EQ(airtime.worst.airtime, 4ms);
  EXPECT_EQ(airtime.worst.from, TrueTime{49min + 10s});
  EXPECT_EQ(airtime.devices[1].airtime, 1ms);
  EXPECT_EQ(airtime.devices_over, 1U);
}

}  // namespace
}  // namespace magpie::checker
