// What a campaign keeps for a researcher: measures, arms, each run's results, warnings and the library.
#include <gtest/gtest.h>

#include "support/workspace.h"

namespace magpie::campaign {
namespace {

/// Each reporter counts at its boot, and does no more. With `fragile`, the third crashes there.
constexpr const char* kFirmware = R"(
#include <magpie.h>
MAGPIE_SETTING(retries, "", 0, 0, 9);
MAGPIE_SETTING(fragile, "", 0, 0, 9);
void magpie_handle(const magpie_event* event) {
  if (magpie_device.is_sink) return;
  if (event->kind == MAGPIE_BOOT) {
    if (fragile && magpie_device.id == 3) __builtin_trap();
    magpie_state("waiting");
    if (retries) magpie_count("retries", retries);
    magpie_count("boots", VERSION);
  }
})";

class Research : public testing::Test {
 protected:
  void SetUp() override {
    here.write("plain.yaml",
               "{duration: 4min, reporters: 4, reporting: {every: 10s}, harvest: {power: 2mW}}");
    here.write("own.yaml", R"(
manifest:
  duration: 10s
  reporters: 2
  hardware: {profile: silicon, v_initial: 3.5V}
  harvest: {power: 5mW}
  protocol: {library: own.so}
arms:
  calm: {}
  eager: {protocol.settings.retries: 3, reporters: 4}
  paper: {protocol: {name: magpie}}
)");
  }

  void build(int version) {
    here.write("own.c", kFirmware);
    ASSERT_EQ(here.shell("cc -shared -fPIC -I '" MAGPIE_SOURCE_DIR "/firmware/c' own.c -o own.so -DVERSION=" +
                         std::to_string(version)),
              0)
        << here.output;
  }

  Workspace here;
};

TEST_F(Research, MeasuresAreThoseOfTheRunsOwnSummary) {
  here.write("one.yaml",
             "{manifest: plain.yaml, sweep: {medium.loss: [0.1], nodes: [[{ids: [1, 2], group: east}]]}}");
  ASSERT_EQ(here.shell("magpie campaign one.yaml --out a --keep all"), 0) << here.output;
  const nlohmann::json run = here.json("a/runs.json")["runs"][0];
  const nlohmann::json summary = here.json("a/kept/run-0/summary.json");
  for (const auto& use : summary["energy"]["by_use_j"].items())
    EXPECT_EQ(run["energy_" + use.key() + "_j"], use.value()) << use.key();
  for (const std::string radio : {"wake", "main"}) {
    EXPECT_EQ(run["frames_" + radio], summary["frames"][radio]["sent"]);
    for (const auto& fate : summary["frames"][radio]["fates"].items())
      EXPECT_EQ(run["frames_" + radio + "_" + fate.key()], fate.value()) << fate.key();
  }
  EXPECT_GT(run["frames_main_lost"], 0);
  EXPECT_EQ(run["worst_hour_airtime_ratio"], summary["airtime"]["worst_hour_share"]);
  EXPECT_EQ(run["group_east_yield"], summary["service"]["groups"]["east"]["yield"]);
  EXPECT_EQ(run["most_hops"], 1);
  // The run lies within one hour, so each device's worst hour holds all that it sent.
  double hours = summary["sink"]["worst_hour_airtime_share"];
  for (const nlohmann::json& node : summary["nodes"]) hours += node["worst_hour_airtime_share"].get<double>();
  EXPECT_NEAR(run["airtime_wake_s"].get<double>() + run["airtime_main_s"].get<double>(), hours * 3600, 1e-9);

  ASSERT_EQ(
      here.shell(
          "magpie run a/kept/run-0/manifest.yaml --out b && cmp b/readings.csv a/kept/run-0/readings.csv "
          "&& test -s a/kept/run-0/report.html"),
      0)
      << here.output;
  EXPECT_EQ(here.json("b/summary.json")["digest"], run["digest"]);
}

TEST_F(Research, AnyMeasureCanBeExpectedAndItsFailureReplays) {
  here.write("one.yaml", "manifest: plain.yaml");
  for (const auto& [expectation, status] : {std::pair{"most={energy_radio_tx_j: 1uJ}", 1},
                                            {"most={energy_radio_tx_j: 10, airtime_main_s: 4min}", 0},
                                            {"least={frames_main_jammed: 1}", 1},
                                            {"least={yield: 10%, least_energy_margin: -50%}", 0},
                                            {"most={counter_retries: 5}", 1},
                                            {"most={brownout: 0}", 2},
                                            {"most={airtime_main_s: 1J}", 2},
                                            {"most_airtime=1%", 2}}) {
    EXPECT_EQ(here.shell(std::string("magpie campaign one.yaml --out a --force --set 'expect.") +
                         expectation + "'"),
              status)
        << expectation << here.output;
    if (status != 1) continue;
    const std::string what = here.json("a/summary.json")["failures"][0]["what"];
    EXPECT_EQ(here.shell("magpie run a/failures/run-0.yaml --out b --force"), 1) << here.output;
    EXPECT_TRUE(here.said(what)) << here.output;
  }
}

TEST_F(Research, ABrokenDutyCycleIsAWarningAndCanBeExpectedAway) {
  here.write("duty.yaml", R"(
manifest:
  {duration: 1h, reporters: 1, reporting: {every: 10s}, harvest: {power: 2mW}, sink: {always_ready: true}, protocol: {name: aloha}}
sweep: {medium.duty_cycle: [0.001%, 10%]}
seeds: 2
)");
  ASSERT_EQ(here.shell("magpie campaign duty.yaml --out a"), 0) << here.output;
  EXPECT_TRUE(here.said("2 of 4 runs, first in run 0: a device sent for longer")) << here.output;
  const nlohmann::json runs = here.json("a/runs.json")["runs"];
  EXPECT_EQ(runs[0]["devices_over_duty_cycle"], 1);
  EXPECT_EQ(runs[2]["devices_over_duty_cycle"], 0);
  EXPECT_EQ(here.shell("magpie campaign duty.yaml --out b --set expect.most_airtime=0.001%"), 1);
  // A run that has settled goes on for the hour that shows its airtime.
  ASSERT_EQ(here.shell("magpie campaign duty.yaml --out c --set expect.most_airtime=10% --set settle=1min"),
            0);
  EXPECT_EQ(here.json("c/runs.json")["runs"][0]["simulated_s"], 3600);
}

TEST_F(Research, ArmsHaveNamesAndTheirFirmwaresCountersAreMeasures) {
  build(1);
  ASSERT_EQ(here.shell("magpie campaign own.yaml --out a"), 0) << here.output;
  const nlohmann::json runs = here.json("a/runs.json")["runs"];
  EXPECT_EQ(runs[1]["values"]["arm"], "eager");
  EXPECT_EQ(runs[0]["counter_retries"], 0) << "it could have counted, and never did";
  EXPECT_EQ(runs[1]["counter_retries"], 4 * 3);
  EXPECT_TRUE(runs[2]["counter_retries"].is_null());
  EXPECT_NEAR(runs[0]["state_waiting_s"], 2 * 10, 0.1) << "less the time that each takes to boot";
  EXPECT_EQ(here.json("a/summary.json")["points"][1]["counter_retries"]["mean"], 12);

  const std::string command = "magpie campaign own.yaml --out b --force --keep failed --set ";
  EXPECT_EQ(here.shell(command + "'expect={where: {arm: calm}, most: {counter_retries: 11}}'"), 0)
      << here.output;
  EXPECT_EQ(here.shell(command + "'expect={where: {arm: eager}, most: {counter_retries: 11}}'"), 1);
  EXPECT_EQ(here.shell("ls b/kept"), 0);
  EXPECT_EQ(here.output, "run-1\n");
  EXPECT_EQ(here.shell(command + "'expect={where: {arm: calm}, most: {counter_retires: 0}}'"), 0);
  EXPECT_TRUE(here.said("no library has the text 'retires'")) << here.output;

  for (const auto& [change, words] : {std::pair{"'sweep={reporters: [2, 3]}'", "also swept"},
                                      {"'draw={protocol: [{name: aloha}]}'", "also swept"},
                                      {"'arms=[a, b]'", "a name for each arm"},
                                      {"arms.calm.seed=4", "same seeds"},
                                      {"'expect={where: {arm: clam}, forms: true}'", "calm"}}) {
    EXPECT_EQ(here.shell(command + change), 2) << change;
    EXPECT_TRUE(here.said(words)) << here.output;
  }
}

TEST_F(Research, ABrokenRunStandsBehindNoMean) {
  build(1);
  const std::string arms =
      "--set 'arms={a: {protocol.settings.fragile: 1}}' --set 'draw={reporters: [2, 3]}'";
  ASSERT_EQ(here.shell("magpie campaign own.yaml --out a --no-shrink --set seeds=6 " + arms), 3)
      << here.output;
  const nlohmann::json runs = here.json("a/runs.json")["runs"];
  const auto whole = std::ranges::count_if(
      runs, [](const nlohmann::json& run) { return run["values"]["reporters"] == "2"; });
  ASSERT_TRUE(whole > 0 && whole < 6);
  const nlohmann::json point = here.json("a/summary.json")["points"][0];
  EXPECT_EQ(point["counter_boots"]["runs"], whole);
  EXPECT_EQ(point["counter_boots"]["mean"], 2);
  EXPECT_EQ(point["consumed_j"]["runs"], whole);
  EXPECT_TRUE(here.said(std::to_string(whole) + " (" + std::to_string(6 - whole) + " more broke)"))
      << here.output;
}

TEST_F(Research, ResultsOutliveARebuildOfTheirLibrary) {
  build(1);
  const std::string campaign = "magpie campaign own.yaml --out a --keep all --set expect.least_heard=100%";
  ASSERT_EQ(here.shell(campaign), 1) << here.output;
  const std::string table = here.read("a/runs.csv");
  const auto boots = [&](const std::string& command) {
    EXPECT_LE(here.shell("magpie run --out b --force " + command), 1) << here.output;
    return here.json("b/summary.json")["firmware"]["counters"]["boots"]["total"];
  };

  build(10);
  EXPECT_EQ(here.shell(campaign), 2) << "runs of two builds are never mixed";
  EXPECT_TRUE(here.said("own.so has been built again")) << here.output;
  EXPECT_EQ(boots("a/failures/run-0.yaml"), 2);
  EXPECT_TRUE(here.said("runs the copy")) << here.output;
  EXPECT_EQ(boots("a/failures/run-0.yaml --set protocol.library=own.so"), 20);
  EXPECT_EQ(boots("a/kept/run-0/manifest.yaml --workers 1"), 2);
  EXPECT_EQ(here.shell("ls b/libraries | wc -l"), 0);
  EXPECT_EQ(here.output, "1\n");

  ASSERT_EQ(here.shell("rm own.so && mv b moved && magpie timeline moved --device 1 --to 1s"), 0)
      << here.output;
  EXPECT_EQ(here.shell("magpie run moved/manifest.yaml --out moved --force"), 0) << here.output;
  EXPECT_EQ(here.shell("magpie deploy slurm moved/manifest.yaml --out launch && cmp launch/libraries/own.so "
                       "moved/libraries/*/own.so"),
            0)
      << here.output;
  EXPECT_EQ(here.shell(campaign + " --merge"), 1) << here.output;
  EXPECT_EQ(here.read("a/runs.csv"), table);
}

}  // namespace
}  // namespace magpie::campaign
