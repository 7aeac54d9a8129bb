#include <algorithm>

#include "manifest/load.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::manifest {
namespace {

/// Loads the resolved text from another folder, and expects the same emulation.
Manifest reloaded(const Manifest& manifest) {
  const std::string yaml = to_yaml(manifest);
  Manifest again = load_text(yaml, "/");
  EXPECT_EQ(to_yaml(again), yaml);
  EXPECT_EQ(again.seed, manifest.seed);
  EXPECT_EQ(again.duration, manifest.duration);
  EXPECT_TRUE(again.faults == manifest.faults);
  for (std::size_t id = 0; id < manifest.devices.size(); ++id) {
    const Device& before = manifest.devices[id];
    const Device& after = again.devices.at(id);
    EXPECT_TRUE(after.hardware == before.hardware && after.drift == before.drift) << id;
    EXPECT_EQ(after.harvest.index(), before.harvest.index()) << id;
    EXPECT_EQ(after.config.levels.radio_on, before.config.levels.radio_on) << id;
  }
  return again;
}

TEST(Write, KeepsEveryValueExactly) {
  const Manifest again = reloaded(load_text(R"(
name: "null: <b> #1"
seed: 18446744073709551615
duration: 86400.000000001s
reporters: 3
hardware: {profile: prototype, capacitance: 123.45678901234567uF, efficiency: 0.87654321}
sink: {harvest: {scenario: stairs}, drift: 1ppb, hardware: {rx_power: 7mW}}
nodes: [{ids: [1, 3], hardware: {leakage: 0A}, harvest: {power: 1nW}}, {ids: 2, harvest: {always_ready: true}}]
medium: {links: [[0, 1, -3.5dB], [2, 1]], hidden: [[1, 3]], capture: 0dB, loss: 1e-7, shared_band: false}
protocol: {k: adaptive, notify: false, alpha: 57%}
faults: [{at: 1s, kind: node_outage, nodes: all, for: 1.5s}]
)"));
  EXPECT_EQ(again.name, "null: <b> #1");
  EXPECT_EQ(again.medium.links.at(0).gain_db, -3.5);
  EXPECT_EQ(again.medium.capture_db, 0);
  EXPECT_EQ(again.medium.loss, 1e-7);
  EXPECT_EQ(again.devices[2].config.fixed_k, 0);
  EXPECT_EQ(again.devices[2].config.quantile_percent, 57);
}

TEST(Write, KeepsTheSensorsOfWhichAReporterHasOne) {
  const std::string head = "duration: 1h\nreporters: 3\nsensors:\n- {ids: 1-2, name: 'air: 1', unit: '%', ";
  const Manifest again = reloaded(load_text(head + "scale: 0.1, offset: -50}\n- {ids: 3, name: door}"));
  ASSERT_EQ(again.sensors.size(), 2U);
  const Sensor& air = again.sensors[0];
  EXPECT_EQ(air.ids, (std::vector<NodeId>{{1}, {2}}));
  EXPECT_EQ(air.name + air.unit + again.sensors[1].unit, "air: 1%");
  EXPECT_EQ(air.scale, 0.1);
  EXPECT_EQ(air.offset, -50);
  EXPECT_EQ(again.sensors[1].scale, 1);
  EXPECT_TRUE(test::refused([&] { load_text(head + "scale: 2}\n- {ids: all, name: door}"); }, 5,
                            {"reporter 1 already has a sensor"}));
}

TEST(Write, EveryExampleRoundTrips) {
  int examples = 0;
  for (const auto& entry : std::filesystem::directory_iterator(MAGPIE_SOURCE_DIR "/deploy/examples")) {
    if (entry.path().extension() != ".yaml") continue;
    SCOPED_TRACE(entry.path());
    EXPECT_TRUE(reloaded(load_file(entry.path())).warnings.empty());
    ++examples;
  }
  EXPECT_GE(examples, 7);
}

TEST(Write, StaysShortForThousandsOfDevices) {
  const std::string yaml =
      to_yaml(load_text("{duration: 1h, reporters: 8191, nodes: [{ids: 100-4000, harvest: {power: 1mW}}]}"));
  EXPECT_LT(yaml.size(), 2000U);
  EXPECT_NE(yaml.find("ids: [100-4000]"), std::string::npos);
}

TEST(Write, PinsATraceByPathAndContent) {
  test::ScratchFolder folder;
  const auto trace = folder.write("data/my trace.csv", "1\n2\n");
  const Manifest manifest = load_file(folder.write("run/m.yaml", R"(
duration: 1s
reporters: 2
harvest: &lamp {trace: {file: ../data/my trace.csv, unit: mW, period: 1s}}
sink: {harvest: *lamp}
)"));
  ASSERT_EQ(manifest.traces.size(), 1U);
  EXPECT_EQ(manifest.traces[0].path, trace);
  EXPECT_EQ(reloaded(manifest).traces.at(0).power->samples.at(1).power.nanowatts, 2'000'000);

  const std::string yaml = to_yaml(manifest);
  EXPECT_EQ(load_text(yaml, "/", {.overrides = {"harvest.trace.unit=uW"}}).traces.size(), 2U);
  folder.write("data/my trace.csv", "\uFEFF1.0\r\n2.0\r\n");
  EXPECT_EQ(load_text(yaml).traces.at(0).hash, manifest.traces[0].hash);
  folder.write("data/my trace.csv", "1\n3\n");
  const std::string_view above = std::string_view(yaml).substr(0, yaml.find("hash:"));
  EXPECT_TRUE(test::refused([&] { load_text(yaml); }, std::count(above.begin(), above.end(), '\n') + 1,
                            {"my trace.csv is not the trace"}));
}

}  // namespace
}  // namespace magpie::manifest
