// Runs of which the results must not blame the wrong thing, or count the wrong devices.
#include "harness/output/results/cases.h"

namespace magpie::run {
namespace {

using Verdicts = Cases;

TEST_F(Verdicts, AReporterThatFadingLetsThroughIsDarkAtNightAndNotOutOfReach) {
  const nlohmann::json summary = emulate("reach-hides-dark.yaml");
  const nlohmann::json& missing = summary["service"]["missing"];
  EXPECT_EQ(missing["dark"], 493);
  EXPECT_EQ(missing["queued"], 2);
  EXPECT_EQ(missing["out_of_reach"], 0);
  EXPECT_EQ(summary["nodes"][0]["in_reach"], true);
  EXPECT_TRUE(here.said("only while fading favours the link")) << here.output;
  EXPECT_FALSE(here.said("Bring a sink nearer") || here.said("out of reach of every sink")) << here.output;
}

TEST_F(Verdicts, OnAWeakLinkWhatIsSentAndLostIsStillOutOfReach) {
  const nlohmann::json summary =
      emulate("reach-hides-dark.yaml --set 'protocol={name: aloha, extensions: []}'");
  const nlohmann::json& service = summary["service"];
  EXPECT_EQ(service["missing"]["lost"], 0);
  EXPECT_EQ(service["missing_lit"]["out_of_reach"].get<int>() + service["missing_lit"]["dark"].get<int>(),
            service["due_lit"].get<int>() - service["met_lit"].get<int>());
  EXPECT_GT(service["missing_lit"]["out_of_reach"], service["met_lit"])
      << "the link is short more often than not";
}

TEST_F(Verdicts, AReporterThatNoFadeHelpsIsOutOfReachByDayAndNight) {
  const nlohmann::json summary =
      emulate("reach-hides-dark.yaml --set duration=1d --set 'medium.positions=[[0m, 0m], [9km, 0m]]'");
  EXPECT_EQ(summary["service"]["missing"]["out_of_reach"], 288);
  EXPECT_TRUE(here.said("Bring a sink nearer")) << here.output;
}

TEST_F(Verdicts, AStrikeThatTheRunsEndCutsShortIsNoFailureToRecover) {
  const nlohmann::json fault = emulate("never-recovered.yaml")["faults"][0];
  EXPECT_EQ(fault["in_force"], true);
  EXPECT_LE(fault["recovery_s"].get<double>(), 2 * 300)
      << "a period to take a reading, and a round to send it";
  EXPECT_TRUE(here.said("(the last is still in force)")) << here.output;

  EXPECT_TRUE(emulate("never-recovered.yaml --set duration=1d")["faults"][0]["recovery_s"].is_null());
  EXPECT_TRUE(here.said("still in force at the end") && !here.said("not recovered")) << here.output;
}

TEST_F(Verdicts, ACampaignWithoutFaultsHasNothingToRecoverFrom) {
  ASSERT_EQ(here.shell("magpie campaign no-fault-campaign.yaml --out out"), 0) << here.output;
  const nlohmann::json points = here.json("out/summary.json")["points"];
  ASSERT_EQ(points.size(), 2U);
  for (const nlohmann::json& point : points) {
    EXPECT_EQ(point["recovery_s"]["mean"], 0);
    EXPECT_EQ(point["recovery_s"]["censored"], 0);
  }
}

TEST_F(Verdicts, TheCoordinatorBaselineUsesEverySink) {
  const nlohmann::json summary = emulate("coordinator-two-sinks.yaml");
  EXPECT_EQ(summary["service"]["met"], 144);
  EXPECT_EQ(summary["nodes"][1]["issuer"], 3);
}

TEST_F(Verdicts, CoordinatorsThatHearEachOtherKeepOneCycleThroughALossOfTheFirst) {
  const nlohmann::json summary = emulate(
      "coordinator-two-sinks.yaml --set 'nodes=[{ids: [1], position: [5m, 0m]}, {ids: [2], position: [9m, "
      "0m]}]' "
      "--set 'sinks.1.position=[20m, 0m]' --set 'faults=[{at: 2h, kind: sink_outage, nodes: [0]}]'");
  EXPECT_EQ(summary["collection"]["lost"]["collision"], 0);
  EXPECT_EQ(summary["service"]["met"], 144);
  for (const nlohmann::json& reporter : summary["nodes"]) EXPECT_EQ(reporter["issuer"], 3);
}

TEST_F(Verdicts, AStatusThatAFailedWriteWithholdsIsNoSilentLoss) {
  const nlohmann::json readings = emulate("worn-and-fast.yaml")["readings"];
  EXPECT_EQ(readings["taken"], readings["delivered"].get<int>() + readings["queued"].get<int>() +
                                   readings["dropped"].get<int>());
}

TEST_F(Verdicts, EachSinkCountsWhatItReceived) {
  const nlohmann::json both = emulate("two-sinks.yaml")["sinks"];
  EXPECT_EQ(both[0]["received"], 720);
  EXPECT_EQ(both[1]["received"], 720);
  const nlohmann::json apart =
      emulate("two-sinks.yaml --set 'medium.links=[[0, 1], [0, 2], [3, 2]]'")["sinks"];
  EXPECT_EQ(apart[0]["received"], 720);
  EXPECT_EQ(apart[1]["received"], 360);
}

TEST_F(Verdicts, ReportersOnAnIdealSupplyStillConsume) {
  const nlohmann::json summary = emulate("ideal-supply.yaml");
  EXPECT_DOUBLE_EQ(
      summary["energy"]["consumed_j"].get<double>(),
      summary["nodes"][0]["consumed_j"].get<double>() + summary["nodes"][1]["consumed_j"].get<double>());
  EXPECT_TRUE(here.said("66.74 mJ consumed")) << here.output;
}

}  // namespace
}  // namespace magpie::run
