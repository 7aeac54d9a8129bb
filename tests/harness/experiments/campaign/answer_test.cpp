// What a campaign tells a user: the service measures, and the search.
#include <gtest/gtest.h>

#include "campaign/search.h"
#include "support/workspace.h"
#include "text/yaml.h"

namespace magpie::campaign {
namespace {

class Answer : public testing::Test {
 protected:
  void SetUp() override {
    // Without slots, and with a reporter that is never heard.
    here.write("aloha.yaml", R"(
manifest:
  duration: 10min
  reporters: 4
  reporting: {every: 1min}
  protocol: {name: aloha}
  sink: {always_ready: true}
  nodes: [{ids: [3], harvest: {power: 0W}}]
sweep: {harvest.power: [500uW, 2mW]}
)");
    // A reporter is heard only if its store reaches v_boot in time.
    here.write("least.yaml", R"(
manifest: {duration: 1min, reporters: 2, protocol: {name: aloha}, sink: {always_ready: true}, harvest: {spread: 20%, power: 1mW}}
seeds: 3
search: {key: harvest.power, from: 1uW, to: 1mW}
expect: {least_heard: 100%}
)");
  }

  Workspace here;
};

TEST_F(Answer, ComesFromAnotherManifestByOverrideAndACoordinatorNeedsNoTreeToRecover) {
  here.write("other.yaml",
             "{duration: 1min, reporters: 3, harvest: {power: 2mW}, protocol: {name: coordinator}}");
  ASSERT_EQ(
      here.shell("magpie campaign aloha.yaml --out a --set manifest=other.yaml --set expect.recovers=true"),
      0)
      << here.output;
  EXPECT_EQ(here.json("a/runs.json")["runs"][1]["delivery_ratio"], 1);
}

TEST_F(Answer, LeadsWithWhatWasAskedForEvenWithoutSlots) {
  ASSERT_EQ(here.shell("magpie campaign aloha.yaml --out a"), 0) << here.output;
  EXPECT_TRUE(here.said("heard, %") && here.said("yield, %") && !here.said("formation")) << here.output;
  EXPECT_TRUE(here.read("a/runs.csv")
                  .starts_with("run,point,seed,harvest.power "
                               "(uW),harvest.power,status,faults,reporters_heard,heard_ratio,yield,"));
  // The time by which all deliver is censored, since one never does.
  EXPECT_NE(here.read("a/runs.csv").find("\n1,1,1,2000,2mW,censored,0,3,0.75,0.75,0.75,0,0,"),
            std::string::npos)
      << here.read("a/runs.csv");
  const nlohmann::json run = here.json("a/runs.json")["runs"][1];
  EXPECT_EQ(run["worst_reporter"], 3);
  EXPECT_TRUE(run["formation_s"].is_null());

  for (const auto& [expectation, status] : {std::pair{"least_yield=75%", 0},
                                            {"least_yield=76%", 1},
                                            {"least_yield_lit=76%", 1},
                                            {"least_heard=76%", 1},
                                            {"least_worst_yield=1%", 1},
                                            {"least_worst_yield_lit=1%", 1},
                                            {"least_delivery=1%", 1}}) {
    EXPECT_EQ(
        here.shell(std::string("magpie campaign aloha.yaml --out b --force --set expect.") + expectation),
        status)
        << here.output;
  }
}

TEST_F(Answer, TheSearchFindsWhatAFullSweepFinds) {
  ASSERT_EQ(here.shell("magpie campaign least.yaml --out a"), 0) << here.output;
  const nlohmann::json summary = here.json("a/summary.json");
  const nlohmann::json result = summary["search"]["results"][0];
  EXPECT_TRUE(here.said("is " + result["least"].get<std::string>())) << here.output;
  EXPECT_LE(summary["runs"], 3 * 9) << "271 values take at most nine halvings";
  EXPECT_EQ(result["misses"]["point"].get<int>() + 1, result["meets"]["point"]);
  EXPECT_EQ(result["misses"]["runs"].size() + result["meets"]["runs"].size(), 6U);

  ASSERT_EQ(
      here.shell(
          "sed 's/^search.*/sweep: {harvest.power: ['$(seq -s, -f %guW 10 20)']}/' least.yaml >all.yaml;"
          "magpie campaign all.yaml --out b"),
      1);
  const nlohmann::json points = here.json("b/summary.json")["points"];
  const auto first =
      std::ranges::find_if(points, [](const nlohmann::json& point) { return point["failed"] == 0; });
  ASSERT_TRUE(first != points.begin() && first != points.end());
  EXPECT_EQ((*first)["values"]["harvest.power"], result["least"]);
}

TEST_F(Answer, ASearchResumesAndItsShardsMerge) {
  const std::string command =
      "magpie campaign least.yaml --set 'sweep={hardware.capacitance: [100uF, 200uF]}' --out ";
  ASSERT_EQ(here.shell(command + "whole"), 0) << here.output;
  ASSERT_EQ(here.shell("mkdir -p a/journal; head -9 whole/journal/0-of-1.jsonl >a/journal/0-of-1.jsonl"), 0);
  EXPECT_EQ(here.shell(command + "a --merge"), 3);
  EXPECT_TRUE(here.said("unfinished")) << here.output;
  ASSERT_EQ(here.shell(command + "a"), 0);
  ASSERT_EQ(here.shell(command + "b --shard 0/2; " + command + "b --shard 1/2; " + command + "b --merge"), 0);
  EXPECT_EQ(here.lines("a/journal/0-of-1.jsonl"), here.lines("whole/journal/0-of-1.jsonl"));
  for (const std::string out : {"a", "b"})
    EXPECT_EQ(here.read(out + "/runs.csv"), here.read("whole/runs.csv"));
}

TEST_F(Answer, ASearchSaysWhenTheAnswerIsOutsideItsRange) {
  EXPECT_EQ(here.shell("magpie campaign least.yaml --out a --set search.to=5uW"), 1);
  EXPECT_TRUE(here.said("No harvest.power that was tried meets 'expect', up to 5uW")) << here.output;
  EXPECT_EQ(here.shell("magpie campaign least.yaml --out b --set search.from=0.9mW"), 0);
  EXPECT_TRUE(here.said("is 0.9mW, or less")) << here.output;
}

TEST(SearchValues, HaveTwoDigitsOrKeepToTheStep) {
  const auto values = [](const std::string& keys) {
    std::string list;
    for (const text::Value& value : read_search(text::parse_yaml("{key: k, " + keys + "}", "")).values)
      list += value.scalar + " ";
    return list;
  };
  EXPECT_EQ(values("from: 9.75cm2, to: 12.5cm2"), "9.75cm2 9.8cm2 9.9cm2 10cm2 11cm2 12cm2 12.5cm2 ");
  EXPECT_EQ(values("from: 980mF, to: 1.1F"), "980mF 990mF 1000mF 1.1F ");
  EXPECT_EQ(values("from: -1dBm, to: 1dBm, step: 0.8dBm"), "-1dBm -0.2dBm 0.6dBm 1dBm ");
  EXPECT_EQ(values("from: 1min, to: 3min, step: 30s"), "1min 90s 2min 150s 3min ");
}

}  // namespace
}  // namespace magpie::campaign
