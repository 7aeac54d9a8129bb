// What MagPie must survive: 20 reporters at 2 mW and a sink at 10 mW, on three seeds each.
#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "campaign/verdict.h"
#include "manifest/load.h"
#include "results/summary.h"
#include "run/emulate.h"

namespace magpie::run {
namespace {

using namespace std::chrono_literals;
using checker::Cause;
using SlotMap = std::vector<std::pair<std::uint16_t, std::uint16_t>>;

SlotMap slot_map(const Result& result) {
  SlotMap map;
  for (const DeviceResult& device : std::span(result.devices).subspan(1)) {
    map.emplace_back(device.truth.status.epoch.value, device.truth.status.slot);
  }
  return map;
}

/// Runs until the network has settled, and demands that it does, with no violation and slots 1..N.
Result survive(const manifest::Manifest& manifest, SlotMap* before_faults = nullptr) {
  constexpr Nanos kSettle = 3min;
  StopWhen settled(10s, [&](const Emulation& emulation) {
    const Result so_far = emulation.result();
    if (before_faults != nullptr && so_far.simulated < manifest.faults.at(0).at)
      *before_faults = slot_map(so_far);
    return !campaign::why_unrecovered(manifest, so_far, kSettle);
  });
  Result result = emulate(manifest, {.controls = {&settled}});
  EXPECT_EQ(result.ending, Ending::stopped)
      << campaign::why_unrecovered(manifest, result, kSettle).value_or("") << "\n"
      << closing_summary(manifest, result);
  EXPECT_EQ(result.violations.count, 0U) << closing_summary(manifest, result);
  std::set<std::uint16_t> slots;
  for (const auto& [epoch, slot] : slot_map(result)) slots.insert(slot);
  EXPECT_EQ(slots.size(), manifest.reporters);
  EXPECT_EQ(*slots.rbegin(), manifest.reporters);
  return result;
}

class Survives : public testing::TestWithParam<int> {
 protected:
  static manifest::Manifest with(const std::string& fault, const std::string& more = "") {
    return manifest::load_text(
        "{duration: 2h, reporters: 20, harvest: {power: 2mW}, seed: " + std::to_string(GetParam()) +
        ", faults: [{at: 6min, " + fault + "}], " + more + "}");
  }
};
INSTANTIATE_TEST_SUITE_P(Seed, Survives, testing::Values(1, 2, 3));

TEST_P(Survives, ClockLossWithinTenMinutes) {
  for (const auto& [nodes, count] : {std::pair{"[3, 7]", 2U}, {"[1]", 1U}, {"[0]", 1U}, {"all", 21U}}) {
    const Result result = survive(with(std::string("kind: rtc_loss, nodes: ") + nodes));
    EXPECT_EQ(result.events.clock_losses, count);
    EXPECT_LE(result.faults[0].recovery.value_or(1h), 10min) << nodes;
  }
}

TEST_P(Survives, ASinkOutageWithinTwoMinutesAndWithTheSameSlots) {
  for (const int seconds : {10, 600, 3600}) {
    SlotMap before;
    const Result result = survive(with("kind: sink_outage, for: " + std::to_string(seconds) + "s"), &before);
    EXPECT_LE(result.faults[0].recovery.value_or(1h), 2min) << seconds;
    EXPECT_EQ(slot_map(result), before);
    // The cycle has long since settled at 600 ms, in which every tick is a slot.
    EXPECT_NEAR(static_cast<double>(result.slots.lost[Cause::sink_outage]), seconds / 0.03,
                2 + seconds / 0.03 * 0.002);
  }
}

TEST_P(Survives, TenMinutesWithoutTheRoot) {
  const Result result = survive(with("kind: node_outage, nodes: [1], for: 10min"));
  EXPECT_EQ(result.forest.edges, 19U);
  EXPECT_NEAR(static_cast<double>(result.slots.lost[Cause::reporter_outage]), 1000, 2);
}

TEST_P(Survives, APartitionThatHeals) {
  const Result result = survive(with("kind: partition, nodes: [11-20], for: 20min"));
  EXPECT_GT(result.events.expired_edges, 0U) << "the tree really came apart";
  EXPECT_EQ(result.forest.edges, 19U);
}

TEST_P(Survives, ABlackoutThatStopsTheClocksOnlyIfItOutlastsEquationTwo) {
  // 10 uF and 1.5 V last 96.8 s at 155 nA.
  const std::string small_reservoir = "hardware: {rtc_capacitance: 10uF}";
  EXPECT_EQ(survive(with("kind: blackout, for: 90s", small_reservoir)).events.clock_losses, 0U);
  EXPECT_EQ(survive(with("kind: blackout, for: 200s", small_reservoir)).events.clock_losses, 21U);
}

TEST_P(Survives, DriftBeyondItsBoundWhichCostsSlots) {
  const Result result = survive(with("kind: drift_step, nodes: [5], by: 1000ppm, for: 1min"));
  EXPECT_GT(result.faults[0].lost[Cause::drift], 0U);
}

TEST(Regressions, EveryBugThatACampaignFoundStaysFixed) {
  const std::filesystem::path folder = MAGPIE_SOURCE_DIR "/tests/harness/emulation/run/regressions";
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    SCOPED_TRACE(file.path());
    survive(manifest::load_file(file, {{"duration=6h"}}));
  }
}

}  // namespace
}  // namespace magpie::run
