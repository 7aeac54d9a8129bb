#include "faults/injector.h"

#include <gtest/gtest.h>

#include <map>
#include <set>
#include <sstream>

#include "manifest/load.h"
#include "support/chance.h"
#include "support/refusal.h"

namespace magpie::faults {
namespace {

using namespace std::chrono_literals;
using Lines = std::vector<std::string>;

manifest::Manifest with_faults(const std::string& faults) {
  return manifest::load_text("duration: 1h\nreporters: 4\nclock: {drift: 0ppm}\nfaults: [" + faults + "]");
}

/// All that a list of faults does in an hour.
class Effects final : Injector::Target {
 public:
  explicit Effects(const std::string& faults, Nanos cycle = {}) {
    Injector injector(with_faults(faults), *this);
    while (injector.next() < TrueTime{1h}) injector.act(injector.next(), cycle);
  }

  Lines inputs;  ///< "seconds device what"
  std::map<TrueTime, std::vector<NodeId>> strikes;
  std::vector<medium::Impairment> impairments;
  std::vector<medium::FalseWakeSource> storms;

 private:
  void give(const node::Input& input) override {
    namespace in = node::input;
    std::ostringstream line;
    line << to_seconds(input.time) << ' ' << input.device.value << ' ';
    if (const auto* supply = std::get_if<in::Supply>(&input.what)) line << (supply->connected ? "on" : "off");
    if (const auto* scale = std::get_if<in::ScaleHarvest>(&input.what)) line << 'x' << scale->factor;
    if (const auto* drift = std::get_if<in::SetDrift>(&input.what)) line << drift->drift.ppb << "ppb";
    if (const auto* cut = std::get_if<in::CutNextWrite>(&input.what)) line << "cut " << cut->fraction;
    if (const auto* harm = std::get_if<in::CorruptStorage>(&input.what)) {
      line << harm->bytes << (harm->backup ? " backup" : "") << (harm->flash ? " flash" : "");
    }
    if (std::holds_alternative<in::ClockLoss>(input.what)) line << "clock";
    inputs.push_back(line.str());
  }
  void impair(medium::Impairment impairment) override { impairments.push_back(std::move(impairment)); }
  void disturb(medium::FalseWakeSource source) override { storms.push_back(std::move(source)); }
  void on_fault(const Event& event) override {
    if (event.phase == Event::Phase::begins)
      strikes[event.time].assign(event.devices.begin(), event.devices.end());
  }
};

TEST(Injector, InstantFaultsReachTheirDevices) {
  EXPECT_EQ(
      Effects("{at: 1s, kind: rtc_loss, nodes: [0, 3]}, {at: 2s, kind: write_cut, nodes: 1, fraction: 0.25},"
              "{at: 3s, kind: storage_corruption, nodes: 2, area: flash, bytes: 3}")
          .inputs,
      (Lines{"1 0 clock", "1 3 clock", "2 1 cut 0.25", "3 2 3 flash"}));
}

TEST(Injector, OutagesNest) {
  EXPECT_EQ(
      Effects(
          "{at: 1s, kind: node_outage, nodes: 1, for: 3s}, {at: 2s, kind: node_outage, nodes: 1, for: 5s},"
          "{at: 9s, kind: sink_outage}")
          .inputs,
      (Lines{"1 1 off", "7 1 on", "9 0 off"}));
}

TEST(Injector, HarvestFactorsMultiply) {
  EXPECT_EQ(Effects("{at: 1s, kind: dimming, nodes: 1, factor: 0.5, for: 5s},"
                    "{at: 2s, kind: dimming, nodes: 1, factor: 10%, for: 5s}, {at: 3s, kind: blackout, "
                    "nodes: 1, for: 1s}")
                .inputs,
            (Lines{"1 1 x0.5", "2 1 x0.05", "3 1 x0", "4 1 x0.05", "6 1 x0.1", "7 1 x1"}));
}

TEST(Injector, ARampClimbsOnTopOfAStepAndEndsOnTime) {
  const Lines inputs = Effects(
                           "{at: 0s, kind: drift_step, nodes: 1, by: -5ppm},"
                           "{at: 10s, kind: drift_ramp, nodes: 1, by: 64ppm, over: 64s, for: 100s}")
                           .inputs;
  ASSERT_EQ(inputs.size(), 66U);
  EXPECT_EQ((Lines{inputs[0], inputs[1], inputs[32], inputs[64], inputs[65]}),
            (Lines{"0 1 -5000ppb", "11 1 -4000ppb", "42 1 27000ppb", "74 1 59000ppb", "110 1 -5000ppb"}));
}

TEST(Injector, ChannelFaultsGoToTheMediumWithTheirSpans) {
  const Effects effects(
      "{at: 1s, kind: link_cut, links: [[1, 2]], for: 1s}, {at: 2s, kind: partition, nodes: [1-2]},"
      "{at: 3s, kind: jamming, for: 1s}, {at: 4s, kind: burst_loss, burst: 1s, gap: 2s},"
      "{at: 5s, kind: false_wakes, rate: 3Hz, for: 2s}");
  ASSERT_EQ(effects.impairments.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_EQ(effects.impairments[i].what.index(), i);
  EXPECT_EQ(effects.impairments[0].until, TrueTime{2s});
  EXPECT_EQ(effects.impairments[1].until, kEndOfTime);
  EXPECT_EQ(std::get<medium::Jamming>(effects.impairments[2].what).listeners.size(), 5U);
  EXPECT_EQ(effects.storms.at(0).until, TrueTime{7s});
  EXPECT_EQ(effects.storms.at(0).rate_hz, 3);
}

TEST(Injector, RepeatsPeriodicallyAtRandomOrEachCycle) {
  EXPECT_EQ(Effects("{at: 1s, kind: sink_outage, for: 1s, every: 3s, until: 7s}").inputs,
            (Lines{"1 0 off", "2 0 on", "4 0 off", "5 0 on"}));
  EXPECT_TRUE(
      test::likely(Effects("{kind: rtc_loss, nodes: 1, mean_interval: 2s}").strikes.size(), 1800, 1800));
  EXPECT_EQ(Effects("{kind: rtc_loss, nodes: 1, every: cycle}", 600ms).strikes.size(), 6000U);
  EXPECT_EQ(Effects("{kind: rtc_loss, nodes: 1, every: cycle}").strikes.size(), 0U)
      << "no schedule, no cycle";
}

TEST(Injector, ProbabilityIsForEachDeviceUnlessCorrelated) {
  const std::string fault = "{kind: rtc_loss, nodes: reporters, every: 1s, probability: 0.2";
  const Effects apart(fault + "}");
  const Effects together(fault + ", correlated: true}");
  EXPECT_TRUE(test::binomial(apart.inputs.size(), 4 * 3600, 0.2));
  EXPECT_TRUE(test::binomial(apart.strikes.size(), 3600, 1 - 0.8 * 0.8 * 0.8 * 0.8));
  EXPECT_TRUE(test::binomial(together.strikes.size(), 3600, 0.2));
  EXPECT_EQ(together.inputs.size(), 4 * together.strikes.size());
}

TEST(Injector, SamplesAnewEachTimeWhateverOtherFaultsThereAre) {
  const std::string sampled = "{kind: rtc_loss, sample: 2, every: 10s}";
  const Effects alone(sampled);
  std::set<std::vector<NodeId>> pairs;
  for (const auto& [time, devices] : alone.strikes) pairs.insert(devices);
  EXPECT_EQ(pairs.size(), 6U);
  EXPECT_EQ(Effects("{kind: jamming, sample: 1, every: 7s, for: 1s}, " + sampled).inputs, alone.inputs);
}

TEST(FaultYaml, AllIsEveryDeviceThatTheKindCanStrike) {
  const auto struck = [](const std::string& keys) {
    return with_faults("{at: 1s, " + keys + "}").faults[0].nodes.size();
  };
  EXPECT_EQ(struck("kind: rtc_loss, nodes: all"), 5U);
  EXPECT_EQ(struck("kind: rtc_loss, nodes: reporters"), 4U);
  EXPECT_EQ(struck("kind: node_outage, nodes: all"), 4U);
  EXPECT_EQ(struck("kind: blackout"), 5U);
}

TEST(FaultYaml, EveryKindIsWrittenBackAsItWasRead) {
  const manifest::Manifest first =
      manifest::load_file(MAGPIE_SOURCE_DIR "/tests/fuzz/corpus/manifest_text/faults.yaml");
  ASSERT_EQ(first.faults.size(), manifest::kFaultKindNames.size());
  EXPECT_EQ(manifest::load_text(manifest::to_yaml(first)).faults, first.faults);
}

TEST(FaultYaml, RefusesWhatMakesNoSenseAndSaysWhy) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"at: 1s, kind: rtc_los, nodes: 1", "rtc_loss"},
      {"at: 1s, knd: rtc_loss, nodes: 1", "did you mean 'kind'"},
      {"kind: rtc_loss, nodes: 1", "at"},
      {"at: 1s, kind: rtc_loss", "nodes"},
      {"at: 1s, kind: rtc_loss, nodes: 1, for: 1s", "over at once"},
      {"at: 1s, kind: rtc_loss, nodes: [1, 2], sample: 3", "sample"},
      {"at: 1s, kind: rtc_loss, nodes: 1, until: 2s", "repetition"},
      {"at: 5s, kind: rtc_loss, nodes: 1, every: 1s, until: 2s", "not after"},
      {"kind: rtc_loss, nodes: 1, every: 1s, mean_interval: 1s", "either periodic or random"},
      {"kind: rtc_loss, nodes: 1, every: 1ns", "10ms"},
      {"at: 1s, kind: sink_outage, nodes: 1", "only the sink"},
      {"kind: sink_outage, every: 1s", "permanent"},
      {"kind: sink_outage, every: 1s, for: 1h", "at once"},
      {"at: 1s, kind: node_outage, nodes: 0", "out of range"},
      {"at: 1s, kind: dimming", "factor"},
      {"at: 1s, kind: blackout, factor: 0.5", "factor"},
      {"at: 1s, kind: drift_ramp, nodes: 1, by: 5ppm", "over"},
      {"at: 1s, kind: link_cut, links: [[1, 1]]", "itself"},
      {"at: 1s, kind: partition, nodes: all", "other side"},
  };
  for (const auto& each : cases) {
    EXPECT_TRUE(test::refused([&] { with_faults("{" + each.first + "}"); }, 4, {each.second})) << each.first;
  }
}

}  // namespace
}  // namespace magpie::faults
