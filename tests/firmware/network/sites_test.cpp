// What the `building` extensions promise a real site: relays, the law, alarms, and no lost or misnamed
// reading. deploy/examples/sites has the whole sites.
#include "firmware/network/network.h"

namespace magpie::network_test {
namespace {

const std::string kAll = "protocol: {extensions: all}, ";
const std::string kChip = kAll + "hardware: {profile: silicon}, ";

/// Whether every reporter has had a reading arrive in the run's last `span`.
void expect_all_heard_lately(const run::Result& result, Nanos span) {
  for (const checker::ReporterService& reporter : result.service.reporters)
    EXPECT_GE(reporter.readings.last_heard, TrueTime{result.simulated - span}) << reporter.id.value;
}

/// The main radio reaches about 180 m, and the wake-up radio nobody.
const std::string kLine = kAll + R"(region: eu868, reporters: 8, hardware: {profile: board},
    reporting: {every: 5min}, sink: {harvest: {power: 2mW}},
    medium: {positions: {line: {spacing: 60m}}, path_loss: {exponent: 4, main_sensitivity: -108dBm}}, )";

TEST(Relays, CarryEveryReadingAlongALineThroughTheirBrownoutsAndADeath) {
  const run::Result result = emulate(kLine + R"(duration: 24h, harvest: {power: 150uW}, faults: [
      {at: 10h, until: 14h, every: 35min, kind: node_outage, nodes: [2, 4], for: 1s},
      {at: 16h, kind: node_outage, nodes: [2]}])");
  for (const checker::ReporterService& reporter : result.service.reporters) {
    if (reporter.id == NodeId{2}) continue;
    // A reading goes at least one hop in each round, and there are at most eight.
    EXPECT_LE(reporter.readings.taken - reporter.readings.delivered, 8U) << reporter.id.value;
  }
  EXPECT_EQ(result.events.dropped_readings, 0U);
  EXPECT_EQ(result.service.whole.right, result.service.whole.arrived);
}

TEST(Relays, CarryReadingsOfFourValuesAndTheirBacklog) {
  // The checker holds each value to the one that was sensed.
  const run::Result result =
      expect_lawful(run::emulate(manifest::load_text("{" + kLine + R"(duration: 16h, harvest: {power: 150uW},
          faults: [{at: 6h, kind: sink_outage, for: 3h}]})",
                                                     ".", {.overrides = {"reporting.values=4"}})),
                    "four values");
  for (const checker::ReporterService& reporter : result.service.reporters)
    EXPECT_LE(reporter.readings.taken - reporter.readings.delivered, 8U) << reporter.id.value;
  EXPECT_EQ(result.service.whole.right, result.service.whole.arrived);
}

TEST(Relays, AreFoundWithinASweepByAWeakReporterThatHasLostItsClock) {
  // Its 20 uW to spare pay for a sweep in an hour. The sink misses it after four rounds, and may not be heard
  // to for a few more. A sweep that began before that is wasted.
  const run::Result result = emulate(kLine + R"(duration: 20h, harvest: {power: 150uW},
      nodes: [{ids: 8, harvest: {power: 45uW}}], faults: [{at: 12h, kind: rtc_loss, nodes: [8]}])");
  EXPECT_LT(result.faults.at(0).recovery.value(), 3h);
}

TEST(Relays, TakeOnNothingThatTheirHarvestCannotPayFor) {
  // Reporters 1 to 3 reach the sink, and have little more than they need themselves.
  const run::Result result = emulate(
      kLine + "duration: 30h, harvest: {power: 150uW}, nodes: [{ids: [1-3], harvest: {power: 36uW}}]");
  EXPECT_EQ(result.events.brownouts, 0U);
  const checker::ReadingAccount& nearest = result.service.reporters.front().readings;
  EXPECT_LE(nearest.taken - nearest.delivered, 1U);
}

TEST(WakeUpReceiver, DoesNotDrainAWeakReporterThatWaitsForASink) {
  // Reporter 2 has about 5 uW to spare, and listening takes 12 uW.
  const run::Result result =
      emulate(kAll + R"(hardware: {profile: board, tolerance: [0%, 0%]}, temperature: 30C,
      duration: 24h, reporters: 2, reporting: {every: 5min}, harvest: {power: 150uW}, sink: {always_ready: true},
      nodes: [{ids: 2, harvest: {power: 30uW}}], faults: [{at: 6h, kind: sink_outage}])");
  // It spends only from half a store, at 2.7 V, and the dearest step is a sweep's window of 0.4 V.
  EXPECT_GE(result.devices[2].meters.voltage.value, 2300);
}

TEST(Losses, AStoreTooWeakToEraseLosesNothingSilently) {
  emulate(kChip + R"(duration: 20min, reporters: 1, reporting: {every: 1s}, harvest: {power: 200uW},
      faults: [{at: 15min, kind: rtc_loss, nodes: reporters}])");
  const run::Result result = emulate(kChip + R"(duration: 3d, reporters: 3, reporting: {every: 5min},
      harvest: {power: 26uW, spread: 25%}, sink: {always_ready: true},
      faults: [{kind: rtc_loss, nodes: reporters, mean_interval: 3h}])");
  EXPECT_EQ(unaccounted(result), 0);
}

TEST(Losses, NoNumberNamesTwoReadingsAfterWeekendsWornFlashOrANewBoard) {
  const run::Result result =
      emulate(kChip + R"(duration: 9d, start: Thu 08:00, reporters: 3, reporting: {every: 1min},
      harvest: {power: 45uW, hours: Mon-Fri 08:00-18:00}, sink: {always_ready: true},
      nodes: [{ids: 2, replaced: 26h}, {ids: 3, hardware: {flash_endurance: 1}}])");
  expect_all_heard_lately(result, 24h);
}

TEST(Losses, AReporterThatHearsNoAnswerGoesOnSendingItsNewestPastAFullQueue) {
  const run::Result result =
      emulate(kChip + R"(duration: 40h, reporters: 1, reporting: {every: 5min, judge_from: 6h},
      harvest: {power: 133uW}, sink: {always_ready: true}, medium: {link_loss: [{from: 0, to: 1, loss: 100%}]})");
  const checker::Periods& periods = result.service.judged.value().periods.all;
  EXPECT_LE(periods.due() - periods.met, 1U);
}

TEST(Energy, AReporterOn28MicrowattsSamplesThroughItsSinksOutage) {
  const run::Result result = emulate(kAll + R"(duration: 3d, reporters: 1, reporting: {every: 5min},
      hardware: {profile: silicon, v_initial: 3.6V}, harvest: {power: 28uW}, sink: {always_ready: true},
      faults: [{at: 10h, kind: sink_outage, for: 1d}])");
  EXPECT_EQ(result.events.brownouts, 0U);
  EXPECT_LE(result.service.whole.periods.all.due() - result.service.whole.periods.all.met, 1U);
}

TEST(Energy, AWeakSinkServesEveryoneInTurnAndIsWarnedOf) {
  const manifest::Manifest manifest = manifest::load_text("{" + kChip + R"(duration: 1h, reporters: 7,
      reporting: {every: 10s}, harvest: {power: 1mW}, sink: {harvest: {power: 1mW}}})");
  ASSERT_EQ(manifest.warnings.size(), 1U);
  EXPECT_NE(manifest.warnings.front().find("serve them in turn"), std::string::npos);
  expect_all_heard_lately(expect_lawful(run::emulate(manifest), "a weak sink"), 5min);
}

TEST(DutyCycle, ASinkConfirmsInGroupsAndKeepsToItAcrossItsRestarts) {
  // A confirmation for each report would take 0.12% of its time.
  const run::Result result = emulate(kChip + R"(duration: 8h, reporters: 40, reporting: {every: 5min},
      harvest: {power: 200uW}, sink: {always_ready: true}, medium: {duty_cycle: 0.1%},
      faults: [{at: 3h, until: 5h, every: 10min, kind: rtc_loss, nodes: [0]}])");
  EXPECT_EQ(result.airtime.devices_over, 0U);
  EXPECT_LE(result.readings.taken - result.readings.delivered, 40U * 2);
}

TEST(DutyCycle, NewReadingsDoNotWaitForABacklogThatTheSinkCanHardlyConfirm) {
  const run::Result result = emulate(kChip + R"(duration: 17h, reporters: 40, reporting: {every: 5min},
      harvest: {power: 200uW}, sink: {always_ready: true}, medium: {duty_cycle: 0.1%},
      faults: [{at: 2h, for: 12h, kind: sink_outage}])");
  EXPECT_GT(result.readings.taken - result.readings.delivered, 40U * 2);
  // That takes a reading of every reporter's from after the outage.
  EXPECT_TRUE(result.faults.at(0).recovery.has_value());
}

TEST(DutyCycle, NobodyIsStarvedBehindRelaysWhileTheSinkIsShortOfAirtime) {
  const run::Result result = emulate(kChip + R"(duration: 20h, reporters: 40, reporting: {every: 5min},
      harvest: {power: 200uW}, sink: {always_ready: true}, medium: {duty_cycle: 0.07%},
      faults: [{at: 2h, for: 12h, kind: sink_outage}])");
  expect_all_heard_lately(result, 1h);
}

TEST(Alarms, ArriveInTimeAlsoFromASensorThatNobodyPlannedFor) {
  const run::Result result = emulate(R"(protocol: {extensions: all, planned: 4}, duration: 12h, reporters: 6,
      hardware: {profile: board}, harvest: {power: 100uW}, sink: {harvest: {power: 3mW}},
      reporting: {every: 5min, judge_from: 4h, alarms: {mean_interval: 1h, within: 10s}},
      nodes: [{ids: [5, 6], installed: 2h}])");
  const checker::ServiceSpan& judged = result.service.judged.value();
  EXPECT_GT(judged.alarms.raised, 30U);
  EXPECT_EQ(judged.alarms.in_time, judged.alarms.raised);
  EXPECT_EQ(result.service.reporters.at(4).whole.all.due(), 10U * 12);
  EXPECT_GT(result.service.reporters.at(4).readings.first_heard, TrueTime{2h});
  EXPECT_LT(result.service.reporters.at(4).readings.first_heard, TrueTime{4h});
}

TEST(Planning, RefusesWhatItHasNoRoomFor) {
  for (const char* keys :
       {"protocol: {extensions: all, planned: 3}", "protocol: {extensions: all, planned: 7}",
        "protocol: {planned: 5}", "nodes: [{ids: 1, installed: 2h, replaced: 1h}]"}) {
    EXPECT_THROW(manifest::load_text(std::string("{duration: 1d, reporters: 6, ") + keys + "}"),
                 text::InputError)
        << keys;
  }
}

TEST(Planning, RefusesFurtherValuesThatCouldNotArrive) {
  for (const std::string& keys :
       {kChip, std::string("hardware: {profile: board}, "),
        std::string("hardware: {profile: board}, protocol: {name: aloha, extensions: all}, ")}) {
    EXPECT_THROW(manifest::load_text("{" + keys + "duration: 1d, reporters: 6, reporting: {values: 2}}"),
                 text::InputError)
        << keys;
  }
}

TEST(Planning, ASitesKeysSurviveBeingWrittenBack) {
  const std::string written =
      manifest::to_yaml(manifest::load_file(MAGPIE_SOURCE_DIR "/deploy/examples/sites/cold-store.yaml"));
  const manifest::Manifest manifest = manifest::load_text(written);
  EXPECT_EQ(manifest.devices.at(55).installed, 72h);
  EXPECT_EQ(manifest.devices.at(27).replaced, 120h);
  EXPECT_EQ(manifest.devices.at(55).config.reporters, 50);
  EXPECT_EQ(manifest.devices.at(0).config.site.alarm_within, core::seconds(10));
}

}  // namespace
}  // namespace magpie::network_test
