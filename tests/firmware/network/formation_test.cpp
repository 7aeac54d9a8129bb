#include <filesystem>

#include "firmware/network/network.h"

namespace magpie::network_test {
namespace {

void expect_forms(std::size_t reporters, const std::string& keys, const std::string& within = "15min") {
  const std::string manifest = "duration: " + within +
                               ", sink: {always_ready: true}, reporters: " + std::to_string(reporters) +
                               ", " + keys;
  SCOPED_TRACE(manifest);
  const run::Result result = emulate_until_formed(manifest);
  ASSERT_TRUE(result.formation);
  EXPECT_EQ(result.formation.value().edges, reporters - 1);
  expect_slots(result, reporters);
}

TEST(Formation, InEveryScenarioAndSize) {
  for (const std::string scenario : {"office", "stairs", "washer", "jogging", "cars"}) {
    for (const std::size_t reporters : {1U, 2U, 5U, 20U, 120U}) {
      expect_forms(reporters, "harvest: {scenario: " + scenario + "}, seed: " + std::to_string(reporters));
    }
  }
}

TEST(Formation, OfFiveHundredWithinAnHour) { expect_forms(500, "seed: 1", "60min"); }

TEST(Formation, ThroughLossHiddenTerminalsAndFalseWakes) {
  for (const std::string medium :
       {"loss: 0.1", "hidden_fraction: 0.2", "hidden: [[1, 2], [1, 3]]", "false_wakes: 0.5Hz"}) {
    for (int seed = 1; seed <= 3; ++seed)
      expect_forms(20, "medium: {" + medium + "}, seed: " + std::to_string(seed));
  }
}

TEST(Formation, WhereNeitherRootHearsTheOtherComponent) {
  expect_forms(4, "medium: {topology: links, links: [[1, 3], [3, 4], [4, 2], [0, 2]]}", "30min");
}

TEST(Formation, OnThePrototypeWithItsFixedK) { expect_forms(5, "hardware: {profile: prototype}"); }

TEST(Formation, OnAHarvestTooWeakToListenAllTheTime) {
  // So weak a pair cannot keep time either. Over 150 seeds 96% form, and in a third of those the edge has
  // expired again by the time that the sink adopts the schedule.
  int formed = 0;
  int joined = 0;
  for (int seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    const run::Result result = emulate_until_formed(
        "duration: 6h, sink: {always_ready: true}, reporters: 2, harvest: {power: 14uW}, seed: " +
        std::to_string(seed));
    if (!result.formation) continue;
    ++formed;
    joined += result.formation->edges == 1 ? 1 : 0;
    expect_slots(result, 2);
  }
  EXPECT_GE(formed, 35);
  EXPECT_GE(joined, 20);
}

TEST(Formation, WaitsForEveryProvisionedReporter) {
  EXPECT_FALSE(
      emulate("duration: 20min, reporters: 5, faults: [{at: 0s, kind: node_outage, nodes: [4]}]").formation);
}

TEST(Formation, OnARecordedRadioTrace) {
  const std::string file = MAGPIE_SOURCE_DIR "/../shared/traces/mementos_rf_1.txt";
  if (!std::filesystem::exists(file)) GTEST_SKIP() << "needs " << file;
  const run::Result result = emulate("duration: 15min, reporters: 20, harvest: {trace: {file: '" + file +
                                     "', column: 2, unit: V, load: 30kohm, period: 1ms}}");
  expect_slots(result, 20);
  expect_delivering(result, 10min);
}

}  // namespace
}  // namespace magpie::network_test
