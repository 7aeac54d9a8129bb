// Whatever the manifest, every layout finds what a run in which no device gets ahead of the medium does.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "harness/emulation/run/findings.h"
#include "text/input_error.h"
#include "wired.h"

namespace magpie::cluster {
namespace {

/// Short and crowded, with the timings that bound how far devices run ahead at their extremes.
class OddManifest {
 public:
  explicit OddManifest(std::uint64_t seed) : seed_(seed), random_(seed, 0, "odd manifest") {}

  std::string draw() {
    std::string yaml = fmt::format("seed: {}\nduration: {}ms\n", seed_, kDurationMs);
    add(yaml, "reporters", {"2", "3", "5"});
    add(yaml, "protocol",
        {"{name: magpie}", "{name: magpie}", "{extensions: all}", "{extensions: [reliable, membership]}",
         "{name: aloha}", "{name: coordinator}", "{name: bonito_wake}"});
    add(yaml, "reporting", {"{every: 700ms}", "{every: 3s}"});
    add(yaml, "harvest", {"{power: 2mW}", "{power: 400uW}", "{always_ready: true}", "{scenario: stairs}"});
    add(yaml, "hardware",
        {"{v_initial: 3.5V}", "{wur_response: 1ms, wur_jitter: 999us}", "{wur_jitter: 0s}",
         "{event_time: 1us}", "{rtc_capacitance: 50nF}", "{profile: prototype, v_initial: 3.6V}",
         "{profile: silicon, v_initial: 3.6V}"});
    add(yaml, "nodes",
        {"[]", "[{ids: 1, hardware: {wur_response: 20ms}}]", "[{ids: 2, hardware: {packet_airtime: 100us}}]",
         "[{ids: 2, hardware: {wur_airtime: 50us}, drift: 900ppm}]"});
    add(yaml, "sinks", {"[{always_ready: true}]", "[{harvest: {power: 3mW}}]", "[{always_ready: true}, {}]"});
    add(yaml, "medium",
        {"{}", "{loss: 0.2}", "{false_wakes: 1Hz}", "{shared_band: false, hidden: [[1, 2]]}"});
    if (random_.chance(0.2)) add(yaml, "stop_when", {"formed", "first_brownout", "all_dark"});
    yaml += "faults:\n";
    for (int i = 0; i < 3; ++i) {
      const std::int64_t at = random_.between(0, kDurationMs - 1);
      yaml += fmt::format(
          "  - {{at: {}ms, kind: {}}}\n", at,
          pick({"rtc_loss, nodes: all", "rtc_loss, nodes: [1], every: 1300ms", "sink_outage, for: 1s",
                "node_outage, nodes: [2], for: 1ms", "blackout, for: 2s", "write_cut, nodes: all",
                "drift_ramp, nodes: all, by: 500ppm, over: 1s", "false_wakes, rate: 20Hz, for: 1s",
                "storage_corruption, nodes: [1], bytes: 9", "jamming, for: 500ms"}));
    }
    return yaml;
  }

 private:
  static constexpr std::int64_t kDurationMs = 15'000;

  const char* pick(std::initializer_list<const char*> choices) {
    return std::data(choices)[random_.below(choices.size())];
  }
  void add(std::string& yaml, const char* key, std::initializer_list<const char*> choices) {
    yaml += fmt::format("{}: {}\n", key, pick(choices));
  }

  std::uint64_t seed_;
  Random random_;
};

/// The first that is not refused, from `seed` on.
manifest::Manifest odd_manifest(std::uint64_t seed, std::string& yaml) {
  constexpr int kMostTries = 20;
  OddManifest source(seed);
  for (int tries = 1;; ++tries) {
    try {
      yaml = source.draw();
      return manifest::load_text(yaml);
    } catch (const text::InputError&) {
      if (tries == kMostTries) throw;
    }
  }
}

class OddManifests : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Seeds, OddManifests, testing::Range(0, 24));

TEST_P(OddManifests, GiveTheSameFindingsOnEveryLayoutAndAfterEveryResumption) {
  std::string yaml;
  const manifest::Manifest manifest = odd_manifest(GetParam(), yaml);
  SCOPED_TRACE(yaml);
  run::InStep in_step;
  const run::Result reference = run::emulate(manifest, {.controls = {&in_step}});
  ASSERT_EQ(reference.error, "");
  const std::string expected = run::findings(manifest, reference);

  Traffic traffic;
  const std::array<run::Layout, 4> layouts{
      [&](const run::Hooks& hooks) { return run::emulate(manifest, hooks, 1); },
      [&](const run::Hooks& hooks) { return run::emulate(manifest, hooks, 3); },
      [&](const run::Hooks& hooks) { return emulate_wired(manifest, 3, 1, traffic, hooks); },
      [&](const run::Hooks& hooks) { return emulate_wired(manifest, 1, 2, traffic, hooks); }};
  for (const run::Layout& layout : layouts)
    EXPECT_EQ(run::findings(manifest, layout({})), expected) << "layout " << &layout - layouts.data();
  EXPECT_EQ(run::findings(manifest, run::run_in_pieces(manifest, layouts)), expected);
}

}  // namespace
}  // namespace magpie::cluster
