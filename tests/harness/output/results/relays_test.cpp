// The results of a protocol that relays, of which the checker knows only what it observes.
#include "harness/output/results/cases.h"

namespace magpie::run {
namespace {

class Relays : public Cases {
 protected:
  /// `edits` is a sed script for the protocol's source.
  void build(const std::string& edits = "") {
    ASSERT_EQ(here.shell("cd relays && sed '" + edits +
                         "' gradient.c | cc -shared -fPIC -I '" MAGPIE_SOURCE_DIR
                         "/firmware/c' -x c - -o gradient.so"),
              0)
        << here.output;
  }
  /// Each distinct source, hops and relays among the readings that arrived.
  std::string paths() {
    EXPECT_EQ(here.shell(R"(awk -F, 'NR == 1 { for (i = 1; i <= NF; ++i) at[$i] = i; next }
                                     $at["received_s"] != "" { print $at["source"], $at["hops"], "via " $at["relays"] }' \
                                out/readings.csv | sort -u)"),
              0);
    return here.output;
  }
};

TEST_F(Relays, InAChainEveryoneIsInReachAndEachReadingHasItsPath) {
  build();
  const nlohmann::json summary = emulate("relays/chain.yaml");
  EXPECT_FALSE(here.said("reach of every sink") || here.said("warning")) << here.output;
  for (const nlohmann::json& reporter : summary["nodes"]) EXPECT_EQ(reporter["in_reach"], true);
  // Reporter 4 is held off for 240 periods, which costs it the reading that it held. The last readings are
  // still on their way.
  EXPECT_EQ(summary["service"]["missing"], nlohmann::json::parse(R"(
      {"dark": 240, "not_joined": 0, "out_of_reach": 0, "lost": 1, "queued": 11, "skipped": 0})"));
  EXPECT_EQ(paths(), "1 1 via \n2 2 via 1\n3 3 via 2 1\n4 4 via 3 2 1\n");
}

TEST_F(Relays, AReporterWithNoPathIsOutOfReachAndOneThatNeverRunsIsDark) {
  build();
  const nlohmann::json summary = emulate(
      "relays/chain.yaml --set duration=1h --set 'medium.links=[[0, 1], [1, 2], [2, 3]]' "
      "--set 'faults=[{at: 0s, kind: node_outage, nodes: [3]}]'");
  EXPECT_TRUE(here.said("no sink can hear reporter 4:")) << here.output;
  EXPECT_EQ(summary["nodes"][2]["missing"]["dark"], 120);
  EXPECT_EQ(summary["nodes"][3]["missing"]["out_of_reach"], 120);
}

TEST_F(Relays, RecoveryWaitsForAReadingTakenAfterTheFault) {
  build();
  const nlohmann::json summary = emulate("relays/diamond.yaml", 1);
  EXPECT_TRUE(here.said("longest_recovery")) << here.output;
  ASSERT_EQ(here.shell("awk -F, '$1 == 4 && $3 >= 3600 && $4 != \"\" { print $4 - 3600 }' out/readings.csv | "
                       "sort -g | head -1"),
            0);
  EXPECT_NEAR(summary["faults"][0]["recovery_s"].get<double>(), std::stod(here.output), 0.1)
      << "awk prints six digits";
  EXPECT_GT(summary["faults"][0]["recovery_s"], 10'320) << "for so long reporter 4 is silent";
  EXPECT_EQ(paths(), "1 1 via \n2 2 via 1\n3 3 via 2 1\n4 4 via 3 2 1\n4 4 via 5 2 1\n5 3 via 2 1\n");
}

TEST_F(Relays, ASourceThatARelayIgnoresIsFoundApart) {
  build("s/rx.type != DATA ||/rx.from == 4 || &/");
  const nlohmann::json summary = emulate("relays/chain.yaml --set duration=1h --set faults=[]");
  ASSERT_EQ(summary["warnings"].size(), 1U);
  EXPECT_EQ(summary["warnings"][0]["rule"], "liveness");
  EXPECT_EQ(summary["warnings"][0]["device"], 4);
}

TEST_F(Relays, MayUseSlots) {
  build(
      "s/magpie_count(\"data_tx\", 1);/magpie_note(MAGPIE_SLOT_DATA);/;"
      "s/magpie_show(&s);/s.slot = magpie_device.id, s.cycle = T, s.time_valid = true; &/");
  const nlohmann::json summary = emulate("relays/chain.yaml --set duration=1h --set faults=[]");
  EXPECT_EQ(summary["invariant_violations"], 0);
  EXPECT_EQ(summary["service"]["reporters_heard"], 4);
  EXPECT_EQ(summary["collection"]["lost"]["out_of_reach"], 0);
}

TEST_F(Relays, ATreeWhoseRootIsTheSinkHasFormed) {
  build();
  const nlohmann::json summary = emulate(
      "relays/chain.yaml --set duration=1h --set faults=[] --set protocol.settings.show=2 "
      "--set 'medium.links=[[0, 1], [1, 2], [0, 3], [3, 4]]'");
  EXPECT_EQ(summary["formation"]["completed"], true);
  EXPECT_EQ(summary["tree"], nlohmann::json::parse(R"({"components": 1, "edges": 4, "depth": 2})"));
  EXPECT_EQ(summary["has"], nlohmann::json::parse(R"({"slots": false, "tree": true})"));
  EXPECT_EQ(summary["nodes"][0]["parent"], 0);
  EXPECT_EQ(here.json("out/series.json")["state"]["components"].back(), 1);
}

}  // namespace
}  // namespace magpie::run
