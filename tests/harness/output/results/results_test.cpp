// `magpie run` as a user sees it: its files, its words and its exit status.
#include <gtest/gtest.h>

#include "results/output.h"
#include "support/workspace.h"

namespace magpie::run {
namespace {

class Results : public testing::Test {
 protected:
  void SetUp() override {
    here.write("m.yaml",
               "{duration: 3min, reporters: 5, harvest: {power: 2mW}, sink: {always_ready: true},\n"
               " faults: [{at: 1min, kind: sink_outage, for: 10s}]}");
  }
  Workspace here;
};

TEST_F(Results, AddUpAndRerunFromTheirManifest) {
  ASSERT_EQ(here.shell("magpie run m.yaml --out a && magpie run a/manifest.yaml --out b"), 0) << here.output;
  EXPECT_TRUE(here.said("recovered in"));
  const nlohmann::json summary = here.json("a/summary.json");
  EXPECT_EQ(summary["format_version"], 1);
  EXPECT_EQ(summary["complete"], true);
  EXPECT_EQ(summary["simulated_s"], 180);
  EXPECT_EQ(summary["formation"]["edges"], 4);
  EXPECT_EQ(summary["invariant_violations"], 0);
  EXPECT_EQ(summary["digest"], here.json("b/summary.json")["digest"]);
  EXPECT_EQ(here.read("a/received.csv"), here.read("b/received.csv"));

  const nlohmann::json& collection = summary["collection"];
  int settled = collection["delivered"];
  for (const auto& count : collection["lost"]) settled += count.get<int>();
  EXPECT_EQ(collection["opportunities"], settled);
  const double rounds =
      (180 - summary["formation"]["time_s"].get<double>()) / collection["cycle_s"].get<double>();
  EXPECT_GT(settled, rounds);
  EXPECT_EQ(collection["delivered"], here.lines("a/received.csv") - 1);
  EXPECT_TRUE(here.read("a/received.csv").starts_with("time_s,source,epoch,"));
  EXPECT_LE(summary["readings"]["delivered"], summary["readings"]["taken"]);
  EXPECT_EQ(summary["faults"][0]["lost"]["sink_outage"], collection["lost"]["sink_outage"]);

  int delivered = 0;
  for (const auto& node : summary["nodes"]) {
    EXPECT_EQ(node["parent"].is_null(), node["id"] == 1);
    delivered += node["delivered"].get<int>();
  }
  EXPECT_EQ(collection["delivered"], delivered);

  // The checker balances the integers. Here each term has been rounded to a double.
  double spent = 0;
  for (const char* key : {"consumed_j", "leaked_j", "spilled_j", "stored_delta_j"})
    spent += summary["energy"][key].get<double>();
  // Five reporters at 2 mW, and nothing of the always-ready sink.
  EXPECT_EQ(summary["energy"]["harvested_j"], 1.8);
  EXPECT_DOUBLE_EQ(spent, 1.8);
}

TEST_F(Results, AreTheSameAcrossWorkersUnderEveryKindOfFault) {
  const std::string command =
      "magpie run '" MAGPIE_SOURCE_DIR "/tests/fuzz/corpus/manifest_text/faults.yaml' --set duration=15min ";
  ASSERT_EQ(here.shell(command + "--out a\n" + command + "--out b --workers 2"), 0) << here.output;
  for (const char* key : {"digest", "collection", "faults", "energy"}) {
    EXPECT_EQ(here.json("a/summary.json")[key], here.json("b/summary.json")[key]);
  }
  EXPECT_GT(here.lines("a/received.csv"), 100);
  EXPECT_EQ(here.read("a/received.csv"), here.read("b/received.csv"));
}

TEST_F(Results, ANetworkThatNeverFormsIsAResult) {
  ASSERT_EQ(here.shell("magpie run m.yaml --out a --set medium.loss=1"), 0);
  EXPECT_TRUE(here.said("not completed"));
  const nlohmann::json summary = here.json("a/summary.json");
  EXPECT_EQ(summary["formation"]["completed"], false);
  EXPECT_TRUE(summary["formation"]["time_s"].is_null());
  EXPECT_TRUE(summary["nodes"][0]["slot"].is_null());
  EXPECT_TRUE(summary["faults"][0]["recovery_s"].is_null());
}

TEST_F(Results, AreReplacedOnlyByForceWhichSparesOtherFiles) {
  ASSERT_EQ(here.shell("mkdir a && echo mine >a/notes.txt && magpie run m.yaml --out a"), 0);
  const std::string first = here.read("a/summary.json");
  EXPECT_EQ(here.shell("magpie run m.yaml --out a --set seed=2"), 2);
  EXPECT_TRUE(here.said("--force"));
  EXPECT_EQ(here.shell("magpie run m.yaml --out a --force --set seed=x"), 2);
  EXPECT_EQ(here.read("a/summary.json"), first);
  EXPECT_EQ(here.shell("magpie run m.yaml --out a --force --set seed=2"), 0);
  EXPECT_EQ(here.json("a/summary.json")["collection"]["delivered"], here.lines("a/received.csv") - 1);
  EXPECT_EQ(here.read("a/notes.txt"), "mine\n");
}

TEST_F(Results, NeedAFolderOfTheirOwn) {
  EXPECT_EQ(here.shell("magpie run m.yaml --out m.yaml"), 2);
  const OutputDirectory busy(here.path() / "a", {}, false);
  EXPECT_EQ(here.shell("magpie run m.yaml --out a --force"), 2);
  EXPECT_TRUE(here.said("another run"));
}

TEST_F(Results, StayReadableWhenTheirSpaceRunsOut) {
  EXPECT_EQ(here.shell("ulimit -f 100 && magpie run m.yaml --out a --set duration=10h"), 3);
  EXPECT_TRUE(here.said("cannot write a/received.csv")) << here.output;
  EXPECT_EQ(here.json("a/summary.json")["complete"], false);
  EXPECT_GT(here.lines("a/received.csv"), 1000);
  EXPECT_TRUE(here.read("a/received.csv").ends_with("\n"));
}

}  // namespace
}  // namespace magpie::run
