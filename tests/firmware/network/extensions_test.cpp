#include "firmware/network/network.h"

namespace magpie::network_test {
namespace {

TEST(Membership, StartsWithoutTheDeadAndTakesInALateRootWithoutStopping) {
  const run::Result result = emulate(
      "duration: 10min, reporters: 10, harvest: {power: 2mW},"
      "faults: [{at: 0s, kind: node_outage, nodes: [7]},"
      "{at: 0s, kind: node_outage, nodes: [1], for: 5min}]" +
      with("membership"));
  expect_slots(result, 9);
  expect_delivering(result, 10s);
  EXPECT_EQ(result.devices[5].truth.status.issuer, NodeId{1});
  EXPECT_GT(result.delivery_ratio(), 0.98);
}

TEST(Membership, ReplacesADeadRootAndReclaimsItsSlot) {
  for (int seed = 1; seed <= 3; ++seed) {
    const run::Result result =
        emulate("duration: 12min, reporters: 12, seed: " + std::to_string(seed) +
                ", faults: [{at: 2min, kind: node_outage, nodes: [1]}]" + with("membership"));
    expect_slots(result, 11);
    expect_delivering(result, 10s);
  }
}

TEST(Membership, ReclaimsADeadMembersSlot) {
  const run::Result result =
      emulate("duration: 20min, reporters: 6, faults: [{at: 2min, kind: node_outage, nodes: [2]}]" +
              with("membership"));
  expect_slots(result, 5);
  expect_delivering(result, 10s);
}

TEST(Membership, ASlowReporterSlowsNobodyElse) {
  const run::Result result = emulate(
      "duration: 6min, reporters: 10, harvest: {power: 2mW}, nodes: [{ids: [2], harvest: {power: 60uW}}]" +
      with("membership"));
  EXPECT_EQ(result.cycle, 300ms);
  expect_delivering(result, 20s);
}

TEST(Membership, EndsAsOneTreeAndDeliversNoLessWithIdsInNoOrderOfPosition) {
  for (const std::string seed : {"seed=1", "seed=5"}) {
    const run::Result result = emulate_case("corridor", {seed});
    EXPECT_EQ(result.forest.components, 1U) << seed;
    EXPECT_EQ(result.service.reporters_heard, 32U) << seed;
    EXPECT_GE(result.readings.delivered,
              emulate_case("corridor", {seed, "protocol.extensions=[]"}).readings.delivered)
        << seed;
  }
}

TEST(Membership, LosesNoSlotWhereOneTickForEachReporterIsShorterThanAWakeUp) {
  for (const std::string size : {"reporters=2", "reporters=3", "reporters=4"}) {
    const run::Result result = emulate_case("three-members", {size, "duration=4min"});
    EXPECT_GT(result.slots.delivered, 0U) << size;
    EXPECT_EQ(result.slots.lost.total(), 0U) << size;
  }
}

TEST(Membership, KeepsItsEpochsInOrderOnWornOutFlash) {
  const run::Result result = emulate_case("worn-flash");
  EXPECT_EQ(result.service.reporters_heard, 6U);
  // The root has worn out every page, and still leads.
  EXPECT_GE(result.devices[1].meters.flash_erases, 2 * core::kFlashPages);
  EXPECT_EQ(result.devices[5].truth.status.issuer, NodeId{1});
}

TEST(Adaptive, HalvesWhatAPacketCostsTheSink) {
  const auto cost = [](const std::string& extension) {
    const run::Result result = emulate("duration: 15min, reporters: 20" + with(extension));
    EXPECT_GT(result.delivery_ratio(), 0.995);
    run::EnergyTotals sink;
    sink.add(result.devices[0].meters);
    return sink.consumed().joules() / static_cast<double>(result.slots.delivered);
  };
  EXPECT_LT(cost("adaptive"), cost("") / 2);
}

TEST(Adaptive, MeetsAFallInHarvestWithANewEpoch) {
  const std::string keys =
      "duration: 9min, reporters: 20, harvest: {power: 850uW},"
      "faults: [{at: 5min, kind: dimming, nodes: [1-20], factor: 0.1}]";
  const run::Result plain = emulate(keys);
  const run::Result adaptive = emulate(keys + with("adaptive"));
  EXPECT_EQ(epoch_of(plain, 1), 1);
  EXPECT_GT(epoch_of(adaptive, 1), 1);
  EXPECT_GT(adaptive.delivery_ratio(), plain.delivery_ratio());
}

}  // namespace
}  // namespace magpie::network_test
