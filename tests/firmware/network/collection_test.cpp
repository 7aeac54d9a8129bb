#include "firmware/network/network.h"

namespace magpie::network_test {
namespace {

TEST(Collection, TimeUpkeepIsWhatHoldsDriftOff) {
  const std::string keys = "duration: 20min, reporters: 10, harvest: {power: 2mW}";
  const run::Result kept = emulate(keys);
  EXPECT_GT(kept.delivery_ratio(), 0.999);
  EXPECT_EQ(kept.slots.lost[Cause::drift], 0U);
  const run::Result adrift = emulate(keys + ", protocol: {time_upkeep: false}");
  EXPECT_GT(adrift.slots.lost[Cause::drift], adrift.slots.opportunities / 10);
}

TEST(Collection, ReportersHiddenFromTheRootKeepTimeThroughTheirParents) {
  const run::Result result = emulate(
      "duration: 20min, reporters: 6, medium: {hidden: [[1, 3], [1, 4], [1, 5], [1, 6], [2, 5], [2, 6]]}");
  EXPECT_GT(result.delivery_ratio(), 0.98);
  EXPECT_EQ(result.slots.lost[Cause::stale_clock], 0U);
}

TEST(Collection, TheCycleFollowsTheSlowestReporter) {
  const run::Result result = emulate(
      "duration: 10min, reporters: 5, harvest: {power: 2mW}, nodes: [{ids: [4], harvest: {power: 100uW}}]");
  // The store's 416 uJ, at what is left of 100 uW after listening, sleeping and leaking.
  EXPECT_NEAR(to_seconds(result.cycle), 5.2, 0.8);
  EXPECT_GT(result.delivery_ratio(), 0.99);
}

TEST(Collection, ASinkThatCannotAffordEverySlotStillServesEveryReporter) {
  const run::Result result =
      emulate("duration: 5min, reporters: 10, harvest: {power: 2mW}, sink: {harvest: {power: 1mW}}");
  EXPECT_GT(result.slots.lost[Cause::sink_energy], result.slots.opportunities / 4);
  expect_delivering(result, 60s);
}

TEST(Collection, StarvedReportersKeepTheirTimeAndTheirTree) {
  const run::Result result = emulate(
      "duration: 15min, reporters: 20, harvest: {power: 850uW},"
      "faults: [{at: 5min, kind: dimming, nodes: [1-20], factor: 0.1}]");
  EXPECT_EQ(result.slots.lost[Cause::stale_clock], 0U);
  EXPECT_EQ(result.events.expired_edges, 0U);
  EXPECT_GT(result.cycle, 5s);
}

TEST(Collection, AMemberThatIsDeadStopsNobodyElse) {
  const run::Result result =
      emulate("duration: 15min, reporters: 10, faults: [{at: 2min, kind: node_outage, nodes: [2, 3]}]");
  EXPECT_GT(result.events.expired_edges, 0U);
  EXPECT_EQ(result.forest.components, 3U);
  EXPECT_EQ(epoch_of(result, 1), 1);
  expect_delivering(result, 10s);
}

}  // namespace
}  // namespace magpie::network_test
