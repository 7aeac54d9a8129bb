// The shipped images among linked cores.
#include "site.h"

namespace magpie::flashed {
namespace {

constexpr const char* kMixed = R"(
duration: 40min
reporters: 6
reporting: {every: 1min}
hardware: {profile: silicon}
harvest: {power: 1mW}
sink: {always_ready: true, image: magpie-sink.elf}
nodes:
  - {ids: [1, 4], image: magpie-reporter.hex}
  - {ids: [2, 5], image: magpie-reporter.bin}
protocol: {extensions: all}
)";

constexpr const char* kFaults = R"(
medium: {loss: 5%}
faults:
  - {at: 5min, kind: write_cut, nodes: [1, 2]}
  - {at: 8min, kind: rtc_loss, nodes: [4]}
  - {at: 10min, for: 2min, kind: node_outage, nodes: [1, 5]}
  - {at: 11min, kind: storage_corruption, nodes: [5], bytes: 3}
  - {at: 14min, for: 1min, kind: sink_outage}
  - {at: 16min, for: 1min, kind: false_wakes, rate: 0.2Hz}
  - {at: 18min, kind: drift_step, nodes: [2], by: 10ppm}
  - {at: 20min, for: 1min, kind: dimming, nodes: [4], factor: 0.1}
)";

class MixedSite : public Site {
 protected:
  std::string digest_with(const std::string& options) {
    EXPECT_EQ(shell("magpie run out/manifest.yaml --out other --force " + options), 0) << output;
    return json("other/summary.json")["digest"];
  }
};

TEST_F(MixedSite, DeliversEachReadingThroughTheSinksUart) {
  const auto summary = run(kMixed);
  EXPECT_EQ(summary["service"]["reporters_heard"], 6);
  // Each may miss the period in which it first charges, and have two readings on their way at the end.
  EXPECT_GE(summary["service"]["met"], 6 * (40 - 3));
  EXPECT_EQ(summary["firmware"]["counters"], nlohmann::json::object());
  EXPECT_THAT(read("out/log.txt"), ContainsRegex(" 0  R2,[0-9.]+,4,"));

  shell("sha256sum magpie-reporter.bin");
  EXPECT_THAT(read("out/manifest.yaml"), HasSubstr("sha256:" + output.substr(0, 64)));
  // The log is what a terminal would have shown, so the tool for real sinks reads it.
  ASSERT_EQ(
      shell("magpie collect out/log.txt --out real 2>said; awk -F, '$5 != \"\"' real/readings.csv | wc -l"),
      0);
  EXPECT_THAT(output, testing::EndsWith(std::to_string(lines("real/readings.csv")) + "\n"));
  EXPECT_GT(lines("real/readings.csv"), summary["service"]["met"]);
}

TEST_F(MixedSite, CarriesFourValuesFromThePinsToTheGateway) {
  const auto summary = run(R"({duration: 15min, reporters: 2, reporting: {every: 1min, values: 4},
      hardware: {profile: board, v_initial: 3.6V}, harvest: {power: 1mW}, protocol: {extensions: all},
      sink: {always_ready: true, image: magpie-sink.elf},
      sensors: [{ids: all, value: 3, name: humidity, unit: "%", scale: 0.05}],
      nodes: [{ids: 1, image: {file: magpie-reporter.elf, pins: [{pin: PB5, level: 1.2V}]}}]})");
  EXPECT_GE(summary["service"]["met"], 2 * (15 - 2));
  EXPECT_EQ(summary["firmware"]["counters"], nlohmann::json::object());
  EXPECT_THAT(read("out/readings.csv"), ContainsRegex(",value2,value3,value4\n"));
  EXPECT_THAT(read("out/readings.csv"), ContainsRegex("\n1,[^\n]*,1200,[0-9]+\n"));
  EXPECT_EQ(digest_with("--workers 2 --influx points.txt"), summary["digest"]);
  EXPECT_EQ(read("other/readings.csv"), read("out/readings.csv"));
  EXPECT_THAT(read("points.txt"),
              ContainsRegex("source=1,quantity3=humidity,unit3=% [^ ]*,value3=1200i,measurement3=60,"));
}

TEST_F(MixedSite, ASensorsAlarmWakesAnImageAndArrivesInTime) {
  const auto summary = run(R"({duration: 30min, reporters: 1, protocol: {extensions: all},
      reporting: {every: 5min, judge_from: 10min, alarms: {mean_interval: 2min, within: 10s}},
      hardware: {profile: board, v_initial: 3.6V}, harvest: {power: 1mW}, sink: {always_ready: true},
      nodes: [{ids: 1, image: magpie-reporter.elf}]})");
  const auto& alarms = summary["service"]["judged"]["alarms"];
  EXPECT_GT(alarms["raised"], 0);
  EXPECT_EQ(alarms["in_time"], alarms["raised"]);
  EXPECT_EQ(summary["firmware"]["counters"], nlohmann::json::object());
}

TEST_F(MixedSite, HasOneDigestOnEveryLayoutThroughEveryKindOfFault) {
  const auto summary = run(std::string{kMixed} + kFaults);
  EXPECT_EQ(summary["torn_writes"], 2);
  EXPECT_EQ(summary["clock_losses"], 1);
  EXPECT_GT(summary["false_wakes"], 0);
  for (const char* layout : {"--threads 3", "--workers 2"}) {
    EXPECT_EQ(digest_with(layout), summary["digest"]) << layout;
    EXPECT_EQ(json("other/summary.json")["energy"], summary["energy"]) << layout;
    EXPECT_EQ(read("other/log.txt"), read("out/log.txt")) << layout;
  }
}

TEST_F(MixedSite, FormsUnderThePapersProtocolOnEveryLayout) {
  const auto summary =
      run(R"({duration: 20min, reporters: 4, hardware: {profile: silicon}, harvest: {power: 5mW},
      sink: {always_ready: true}, nodes: [{ids: [1, 3, 4], image: magpie-reporter.elf}]})");
  EXPECT_EQ(summary["service"]["reporters_heard"], 4);
  EXPECT_EQ(digest_with("--threads 2"), summary["digest"]);
}

TEST_F(MixedSite, ImagesSpendWhatLinkedCoresDoWithinATenth) {
  const std::string room = R"(
duration: 6h
reporters: 8
reporting: {every: 5min}
hardware: {profile: silicon}
harvest: {power: 90uW}
sink: {always_ready: true}
protocol: {extensions: all}
)";
  const auto linked = run(room);
  const auto images = run(room + "nodes: [{ids: [1-8], image: magpie-reporter.elf}]");
  EXPECT_NEAR(images["service"]["yield"], linked["service"]["yield"], 0.02);
  const double total = linked["energy"]["consumed_j"];
  for (const auto& [use, joules] : linked["energy"]["by_use_j"].items()) {
    // A use too small to matter is held to a share of the whole instead.
    const double allowance = std::max(joules.get<double>() / 10, total / 200);
    EXPECT_NEAR(images["energy"]["by_use_j"][use], joules, allowance) << use;
  }
}

TEST_F(MixedSite, IsResumedToTheSameDigest) {
  const auto summary = run(kMixed);
  ASSERT_EQ(shell("timeout --preserve-status -s INT 3 magpie run net.yaml --out other --speed 100 "
                  "--checkpoint-every 100ms"),
            130)
      << output;
  ASSERT_EQ(shell("magpie run net.yaml --out other --resume --workers 1"), 0) << output;
  EXPECT_EQ(json("other/summary.json")["digest"], summary["digest"]);
}

TEST_F(MixedSite, RunsInACampaignAndIsCarriedByDeploy) {
  const auto summary = run(kMixed);
  write("plan.yaml", "{name: images, manifest: net.yaml, seeds: 2, expect: [{least_yield: 90%}]}");
  EXPECT_EQ(shell("magpie campaign plan.yaml --out plan; grep -rq " + summary["digest"].get<std::string>() +
                  " plan"),
            0)
      << output;
  ASSERT_EQ(shell("magpie deploy slurm net.yaml --out job; magpie deploy kubernetes net.yaml --out pods; "
                  "rm magpie-*; magpie run job/manifest.yaml --out other"),
            0)
      << output;
  EXPECT_EQ(json("other/summary.json")["digest"], summary["digest"]);
}

TEST_F(MixedSite, AUsersFirmwareInCRunsAsItsImageWithTheManifestsSettings) {
  ASSERT_EQ(shell(R"sh(magpie new own; make -C own board
      for backoff in 500ms 2s; do
        magpie run own/network.yaml --out $backoff --set duration=5min --set protocol.settings.backoff=$backoff \
          --set sink.image=board/sink.elf --set 'nodes=[{ids: [1-20], image: board/reporter.elf}]'
      done)sh"),
            0)
      << output;
  EXPECT_EQ(json("500ms/summary.json")["service"]["reporters_heard"], 20);
  EXPECT_NE(json("500ms/summary.json")["digest"], json("2s/summary.json")["digest"]);
}

TEST_F(MixedSite, AFileThatCannotRunThereIsRefusedWithItsCause) {
  run(kMixed);
  shell(
      "head -c 20000 magpie-reporter.bin >short.bin; head -c 9000 magpie-reporter.elf >short.elf; "
      "head -c 9000 magpie-reporter.hex >short.hex; echo 'not an image at all' >text.bin; "
      "cat magpie-reporter.bin /dev/zero | head -c 300000 >large.bin");
  for (const auto& [change, cause] : std::vector<std::pair<std::string, std::string>>{
           {"nodes.0.image=short.bin", "cut short"},
           {"nodes.0.image=short.elf", "cut short"},
           {"nodes.0.image=short.hex", "short.hex:[0-9]+: "},
           {"nodes.0.image=text.bin", "no image for the STM32WL33"},
           {"nodes.0.image=/bin/true", "not for a Cortex-M"},
           {"nodes.0.image=large.bin", "not fit"},
           {"nodes.0.image=absent.elf", "there is no file"},
           {"nodes.0.image=magpie-sink.elf", "device 1 is a reporter, but .* is a sink's image"},
           {"nodes.0.image={file: magpie-reporter.elf, presses: [{pin: PC1, at: 1s}]}", "no such pin"},
           {"hardware.profile=paper", "profile: silicon"}}) {
    EXPECT_EQ(shell("magpie run net.yaml --out other --set '" + change + "'"), 2) << change;
    EXPECT_THAT(output, ContainsRegex(cause));
  }
  EXPECT_EQ(shell("printf x >>magpie-reporter.bin; magpie run out/manifest.yaml --out other"), 2);
  EXPECT_THAT(output, HasSubstr("not the image that this manifest was resolved with"));
}

}  // namespace
}  // namespace magpie::flashed
