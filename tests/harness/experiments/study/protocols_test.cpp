// Runs each baseline in the full emulator, and looks for the behaviour that defines it.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "manifest/load.h"
#include "protocols/registry.h"
#include "run/emulate.h"
#include "study/pair_trials.h"
#include "support/scratch_folder.h"
#include "text/input_error.h"

namespace magpie::study {
namespace {

// Inside a test, `Setup` would name GoogleTest's guard against misspelling SetUp.
using Keys = study::Setup;

run::Result emulated(const Keys& setup) { return run::emulate(setup.load()); }

Energy used(const run::Result& result, node::EnergyUse use) {
  return result.devices[1].meters.consumed[static_cast<std::size_t>(use)];
}

double mean_rendezvous_s(const Keys& setup) {
  Lab lab({});
  return rendezvous_trials(lab, setup).rmst().value.value_or(0);
}

TEST(Protocols, EachDeliversAndKeepsTheInvariantsThroughFaults) {
  const Keys rough =
      Keys{"reporters=4", "duration=3min", "medium.loss=0.05", "medium.false_wakes=0.1Hz"}.with(
          "faults",
          "[{at: 30s, kind: rtc_loss, nodes: all}, {at: 50s, kind: blackout, for: 1min}, {kind: node_outage, "
          "sample: 1, for: 100ms, mean_interval: 5s}, {kind: write_cut, nodes: all, every: 20s}]");
  for (const std::string& name : protocols::names()) {
    if (name == manifest::kLibraryProtocol) continue;
    for (const char* whole_store : {"false", "true"}) {
      const run::Result result =
          emulated(rough.with("protocol.name", name).with("protocol.whole_store", whole_store));
      EXPECT_TRUE(result.complete()) << name << ' ' << result.error;
      EXPECT_EQ(result.violations.count, 0U) << name << ' ' << result.violations.first.at(0).what;
      EXPECT_GT(result.readings.delivered, 0U) << name << ' ' << whole_store;
    }
  }
}

TEST(Protocols, ResultsDoNotDependOnThreads) {
  for (const char* name : {"flync", "bonito", "coordinator"}) {
    const manifest::Manifest manifest =
        Keys{"reporters=5", "duration=20s"}.with("protocol.name", name).load();
    EXPECT_EQ(run::emulate(manifest, {}, 1).digest, run::emulate(manifest, {}, 3).digest) << name;
  }
}

TEST(Protocols, OptionsSurviveTheResolvedManifest) {
  const manifest::Manifest manifest =
      Keys{"protocol={name: bonito_coordinator, model: mixture, cycle: 401ms, whole_store: true}",
           "reporters=2", "duration=30s"}
          .load();
  const manifest::Manifest again = manifest::load_text(manifest::to_yaml(manifest));
  EXPECT_EQ(again.settings.baseline.model, manifest::BaselineSettings::Model::mixture);
  EXPECT_EQ(run::emulate(again).digest, run::emulate(manifest).digest);
  EXPECT_THAT(Keys{"protocol.cycle=1s"}.load().warnings,
              testing::ElementsAre(testing::HasSubstr("no effect")));
}

TEST(Find, DevicesThatHarvestAlikeStillMeet) {
  const Keys twins{"protocol.name=find", "reporters=2",           "duration=2min",
                   "harvest.power=1mW",  "sink.harvest.power=0W", "clock.drift=0ppm"};
  const run::Result result = emulated(twins);
  EXPECT_GT(result.events.alignments, 10U);
  EXPECT_EQ(result.events.brownouts, 0U);
  EXPECT_TRUE(used(result, node::EnergyUse::wur_listen) == Energy{});
}

TEST(Flync, IsRefusedWithoutMainsLighting) {
  for (const char* harvest : {"{scenario: cars}", "{power: 1mW}"}) {
    EXPECT_THAT([&] { static_cast<void>(Keys{"protocol.name=flync"}.with("harvest", harvest).load()); },
                testing::ThrowsMessage<text::InputError>(testing::HasSubstr("flicker")));
  }
}

TEST(Flync, PaysForItsDetector) {
  const Keys flync{"protocol.name=flync", "duration=100s", "hardware.sensor_time=0s"};
  EXPECT_NEAR(used(emulated(flync), node::EnergyUse::sensor).joules(), 5e-6 * 99, 1e-5);
  EXPECT_TRUE(used(emulated(flync.with("protocol.name", "find")), node::EnergyUse::sensor) == Energy{});
}

TEST(Flync, KeepsToTheEdgesOnlyUnderTheLamps) {
  struct Beacons : run::Observer {
    void on_frame(const medium::FrameOutcome& frame) override {
      const Nanos phase = frame.transmit.start.time_since_epoch() % std::chrono::milliseconds{10};
      const bool off_edge = phase > std::chrono::milliseconds{6} && phase < std::chrono::milliseconds{9};
      ++(off_edge ? astray : locked).at(frame.sender.value);
    }
    std::array<int, 3> locked{}, astray{};
  } beacons;
  // The two cannot hear each other, so that every frame is a beacon.
  const Keys apart = reporter_pair("flync", "office")
                         .with({"duration=30s", "medium.hidden=[[1, 2]]",
                                "nodes=[{ids: [2], harvest: {scenario: stairs}}]"});
  run::emulate(apart.load(), {{&beacons}});
  EXPECT_GT(beacons.locked[1], 50);
  EXPECT_EQ(beacons.astray[1], 0);
  EXPECT_GT(beacons.astray[2], 20);
}

TEST(Flync, BeatsFindWhenWindowsAreShorterThanTheFlicker) {
  const Keys brief = millisecond_radio().with("duration", "200s");
  EXPECT_LT(mean_rendezvous_s(reporter_pair("flync", "office").with(brief)),
            0.6 * mean_rendezvous_s(reporter_pair("find", "office").with(brief)));
}

TEST(Bonito, SettlesJustAboveASteadyChargingTime) {
  // About 0.41 s a charge. The interval also holds one tick for the encounter itself.
  const Keys steady{"protocol.name=bonito", "protocol.whole_store=true", "harvest.power=1mW",
                    "sink.harvest.power=1mW"};
  Lab lab({});
  const std::vector<double> intervals = exchange_intervals(lab, steady.load(), 50);
  ASSERT_EQ(intervals.size(), 50U);
  EXPECT_THAT(intervals, testing::Each(testing::DoubleNear(0.44, 0.03)));
}

TEST(Bonito, ConnectionOutlivesAnOutageOnlyWithABackedClock) {
  const Keys failing =
      reporter_pair("bonito", "office")
          .with({"duration=10min", "faults=[{kind: node_outage, nodes: [1], for: 50ms, every: 5s}]"});
  EXPECT_GT(emulated(failing).events.alignments,
            3 * emulated(failing.with("hardware.rtc_capacitance", "1nF")).events.alignments / 2);
}

TEST(Coordinator, CollectsEverySlotOfItsCycleThroughDrift) {
  const run::Result result = emulated(
      {"protocol={name: coordinator, cycle: 2s}", "reporters=20", "duration=10min", "clock.drift=50ppm"});
  EXPECT_EQ(result.cycle, std::chrono::seconds{2});
  EXPECT_GT(result.slots.opportunities, 5900U);
  EXPECT_GT(result.delivery_ratio().value_or(0), 0.995);
  EXPECT_EQ(result.violations.count, 0U);
}

TEST(Coordinator, ServesACycleLongerThanAnOffsetLasts) {
  const run::Result result =
      emulated({"protocol={name: coordinator, cycle: 10min}", "reporters=3", "duration=65min"});
  EXPECT_GE(result.slots.delivered, 3U * 6);
  EXPECT_EQ(result.slots.lost[checker::Cause::drift], 0U);
  EXPECT_EQ(result.violations.count, 0U);
}

TEST(Ablation, EveryArmMeetsAtEveryCycle) {
  Lab lab({.quick = true});
  for (const char* arm : {"bonito_wake", "bonito_coordinator", "bonito_wake_coordinator"}) {
    for (const double cycle_ms : {2, 101, 1009}) {
      const Keys setup =
          reporter_pair(arm, "office").with("protocol.cycle", cycle_ms, "ms").with("duration", "60s");
      EXPECT_EQ(rendezvous_trials(lab, setup).completed_percent().value, 100) << arm << ' ' << cycle_ms;
    }
  }
}

TEST(Guide, ShowsTheExampleAsItIsBuilt) {
  const std::string registration = test::contents_of(MAGPIE_SOURCE_DIR "/harness/protocols/aloha.cpp");
  ASSERT_FALSE(registration.empty());
  EXPECT_THAT(test::contents_of(MAGPIE_SOURCE_DIR "/docs/own-firmware.md"), testing::HasSubstr(registration));
}

}  // namespace
}  // namespace magpie::study
