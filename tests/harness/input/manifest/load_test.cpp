#include "manifest/load.h"

#include "manifest/protocol_setup.h"
#include "manifest/sections.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::manifest {
namespace {

using namespace std::chrono_literals;

/// `rest` starts on line 3.
Manifest load_with(const std::string& rest, std::vector<std::string> overrides = {}) {
  return load_text("duration: 30min\nreporters: 20\n" + rest, ".",
                   {std::move(overrides), {"magpie", "find"}});
}

TEST(Load, FillsInTheDefaults) {
  const Manifest manifest = load_with("");
  EXPECT_EQ(manifest.seed, 1U);
  EXPECT_EQ(manifest.duration, 30min);
  EXPECT_EQ(manifest.drift.ppb, 20'000);
  EXPECT_EQ(manifest.medium.topology, MediumSettings::Topology::clique);
  ASSERT_EQ(manifest.devices.size(), 21U);
  EXPECT_EQ(std::get<node::ConstantHarvest>(manifest.devices[0].harvest).power.nanowatts, 10'000'000);
  const Device& last = manifest.devices[20];
  EXPECT_EQ(std::get<node::ScenarioHarvest>(last.harvest).scenario, node::Scenario::office);
  EXPECT_TRUE(last.hardware == node::Hardware{});
  EXPECT_EQ(last.config.id.value, 20);
  EXPECT_EQ(last.config.reporters, 20);
  EXPECT_EQ(last.config.drift_ppm, 20);
}

TEST(Load, DevicesInheritHardwareAndOverrideItOneValueAtATime) {
  const Manifest manifest = load_with(R"(
hardware: {capacitance: 220uF, leakage: 1uA}
sink: {always_ready: true, hardware: {capacitance: 1mF}}
nodes:
  - {ids: [3, 5-7], harvest: {scenario: cars}}
  - {ids: 7, hardware: {v_boot: 3V}, drift: -15.5ppm}
)");
  const std::vector<Device>& devices = manifest.devices;
  EXPECT_TRUE(std::holds_alternative<node::AlwaysReady>(devices[0].harvest));
  EXPECT_EQ(devices[0].hardware.capacitance.value, 1e-3);
  EXPECT_EQ(devices[0].hardware.leakage.value, 1e-6);
  EXPECT_EQ(std::get<node::ScenarioHarvest>(devices[4].harvest).scenario, node::Scenario::office);
  EXPECT_EQ(std::get<node::ScenarioHarvest>(devices[7].harvest).scenario, node::Scenario::cars);
  EXPECT_EQ(devices[6].config.levels.wur_2x.value, 3400);
  EXPECT_EQ(devices[7].config.levels.wur_2x.value, 3000);
  EXPECT_EQ(devices[7].drift, Drift{-15'500});
  EXPECT_FALSE(devices[6].drift.has_value());
}

TEST(Load, ALargerCapacitorDoesNotBrightenAScenario) {
  const auto store_j = [](const char* hardware) {
    return std::get<node::ScenarioHarvest>(load_with(hardware).devices[1].harvest).store.joules();
  };
  EXPECT_NEAR(store_j("hardware: {capacitance: 1mF}"), 416e-6, 1e-12);
  EXPECT_NEAR(store_j("hardware: {profile: prototype}"), 4160e-6, 1e-12);
}

TEST(Load, ProfileAndProtocolKeysReachTheFirmware) {
  const core::Config config =
      load_with("hardware: {profile: prototype}\nclock: {drift: 40ppm}\nprotocol: {alpha: 0.95, r_max: 5}")
          .devices[1]
          .config;
  EXPECT_EQ(config.tick, core::milliseconds(100));
  EXPECT_EQ(config.wake_response, core::milliseconds(133));
  EXPECT_EQ(config.fixed_k, 32);
  EXPECT_EQ(config.drift_ppm, 40);
  EXPECT_EQ(config.quantile_percent, 95);
  EXPECT_EQ(config.r_max, 5);
  EXPECT_EQ(load_with("clock: {drift: 40ppm}\nprotocol: {drift_bound: 10ppm}").devices[1].config.drift_ppm,
            10);
}

TEST(Load, AnOverrideDisplacesTheAlternativeThatTheFileChose) {
  const Manifest manifest = load_with("harvest: {scenario: cars}\nsink: {harvest: {power: 1mW}}",
                                      {"harvest.power=2mW", "sink.always_ready=true"});
  EXPECT_EQ(std::get<node::ConstantHarvest>(manifest.devices[1].harvest).power.nanowatts, 2'000'000);
  EXPECT_TRUE(std::holds_alternative<node::AlwaysReady>(manifest.devices[0].harvest));
  EXPECT_EQ(load_with("medium: {links: [[0, 1]]}", {"medium.topology=clique"}).medium.links.size(), 0U);
}

TEST(Load, ARunCutShortByAnOverrideDropsItsLaterFaultsWithAWarning) {
  const Manifest manifest = load_with("faults: [{at: 20min, kind: sink_outage}]", {"duration=1min"});
  EXPECT_TRUE(manifest.faults.empty());
  ASSERT_EQ(manifest.warnings.size(), 1U);
  EXPECT_TRUE(manifest.warnings[0].starts_with("manifest:3: "));
}

TEST(Load, RefusesBadInputWithItsLineAndASuggestion) {
  struct Case {
    const char* yaml;
    int line;
    const char* cause;
    const char* suggestion;
  };
  const std::vector<Case> cases = {
      {"harvets: {}", 3, "unknown key 'harvets'", "did you mean 'harvest'"},
      {"hardware:\n  capacitence: 1mF", 4, "in hardware", "did you mean 'capacitance'"},
      {"harvest: {power:2mW}", 3, "unknown key", "space after the colon"},
      {"harvest: {power: 2,5mW}", 3, "unknown key", "decimals with a point"},
      {"seed: 1\nreporters: 5", 4, "'reporters' is repeated", "line 2"},
      {"harvest: {power: 2}", 3, "no unit", "2mW"},
      {"harvest: {power: 2mA}", 3, "wrong unit", "2mW"},
      {"harvest: {power: -1mW}", 3, "out of range", "from 0W"},
      {"harvest: {power: 0.1nW}", 3, "too small", "1nW"},
      {"harvest: {power: 2\xB5W}", 3, "code page", "UTF-8"},
      {"harvest: office", 3, "expected keys", "scenario"},
      {"harvest: {scenario: ofice}", 3, "unknown value", "did you mean 'office'"},
      {"harvest:\n  power: 1mW\n  scenario: cars", 5, "contradicts 'power'", "keep one"},
      {"harvest: {trace: {file: absent.txt}}", 3, "absent.txt", "check the path"},
      {"sink: {always_ready: true, harvest: {power: 1mW}}", 3, "contradicts", "keep one"},
      {"version: 2\nnovelty: 1", 3, "only version 1", "newer"},
      {"seed: -1", 3, "out of range", "from 0"},
      {"seed: 1.5", 3, "not a whole number", "from 0"},
      {"name: \"a\\nb\"", 3, "name", "one line"},
      {"hardware: {profile: papr}", 3, "unknown value", "did you mean 'paper'"},
      {"hardware: {capacitance: 101F}", 3, "out of range", "to 100F"},
      {"hardware:\n  leakage: 1uA\n  capacitance: 47uF", 5, "Eq. (4)", "would do"},
      {"hardware: {v_off: 3.5V}", 3, "out of order", "higher"},
      {"hardware: {wur_jitter: 1s}", 3, "jitter", "shorter"},
      {"nodes:\n  - {ids: [2], hardware: {capacitance: 47uF}}", 4, "device 2", "would do"},
      {"nodes: [{ids: [21], drift: 1ppm}]", 3, "'21' is out of range", "1 to 20"},
      {"nodes: [{ids: [0], drift: 1ppm}]", 3, "'0' is out of range", "sink"},
      {"nodes: [{ids: [5-3], drift: 1ppm}]", 3, "backwards", "3-5"},
      {"nodes: [{ids: [1-5, 4], drift: 1ppm}]", 3, "4 is repeated", "once"},
      {"nodes:\n  - {ids: [1], drift: 1ppm}\n  - {ids: all, drift: 2ppm}", 5, "nodes.0.drift", "only one"},
      {"nodes: [{ids: all, hardware: {}}]", 3, "nothing is overridden", "add"},
      {"medium: {loss: 10}", 3, "out of range", "0 to 1"},
      {"medium: {capture: true}", 3, "margin", "6dB"},
      {"medium: {hidden: [1, 2]}", 3, "pair", "[[1, 2]"},
      {"medium: {hidden: [[1, 21]]}", 3, "'21' is out of range", "1 to 20"},
      {"medium: {hidden: [[1, 1]]}", 3, "itself", "different"},
      {"medium: {topology: links}", 3, "'links' is missing", "add"},
      {"medium: {topology: clique, links: [[0, 1]]}", 3, "no use", "topology: links"},
      {"medium: {positions: [[0m, 0m]]}", 3, "1 positions are given for 21", "sink"},
      {"protocol: {name: magpy}", 3, "unknown value", "did you mean 'magpie'"},
      {"protocol: {extensions: [relaible]}", 3, "unknown value", "did you mean 'reliable'"},
      {"protocol: {k: 1}", 3, "out of range", "from 2"},
      {"protocol: {alpha: 0.905}", 3, "whole percent", "two decimals"},
      {"faults: [{at: 1min, kind: rtc_loss, nodes: [99]}]", 3, "'99' is out of range", "1 to 20"},
      {"faults: [{at: 1h, kind: sink_outage}]", 3, "after the run's end", "earlier"},
  };
  for (const Case& each : cases) {
    EXPECT_TRUE(
        test::refused([&] { load_with(each.yaml); }, each.line, {"manifest:", each.cause, each.suggestion}))
        << each.yaml;
  }
}

TEST(Load, RefusesMissingKeysAndSizesPastTheLimits) {
  const auto loading = [](const char* yaml) { return [=] { load_text(yaml); }; };
  EXPECT_TRUE(test::refused(loading("# nothing"), 1, {"empty"}));
  EXPECT_TRUE(test::refused(loading("reporters: 1"), 1, {"'duration' is missing"}));
  EXPECT_TRUE(test::refused(loading("duration: 1s\nreporter: 1"), 2, {"did you mean 'reporters'"}));
  EXPECT_TRUE(test::refused(loading("duration: 1s\nreporters: 0"), 2, {"from 1 to 8191"}));
  EXPECT_TRUE(test::refused(loading("duration: 1s\nreporters: 65537"), 2, {"from 1 to 8191"}));
  EXPECT_TRUE(test::refused(loading("duration: 1s\nreporters: 1.000"), 2, {"not a whole number"}));
  EXPECT_TRUE(test::refused(loading("duration: 1e30d\nreporters: 1"), 1, {"366d"}));
  EXPECT_TRUE(test::refused([] { load_with("", {"clock.drift=5"}); }, 0, {"--set 'clock.drift=5'", "5ppm"}));
}

TEST(Load, TheManualListsEveryKey) {
  const std::string manual = test::contents_of(MAGPIE_SOURCE_DIR "/docs/manifest.md");
  Manifest manifest;
  for (const Fields& fields : {hardware_fields(manifest.hardware), setup_of(manifest).keys(manifest.settings),
                               medium_fields(manifest.medium, 1)}) {
    for (const Field& each : fields) {
      EXPECT_TRUE(manual.find("`" + std::string(each.key) + "`") != std::string::npos) << each.key;
    }
  }
}

}  // namespace
}  // namespace magpie::manifest
