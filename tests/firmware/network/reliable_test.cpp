// Every run here is also held to the checker's rule against silent loss.
#include "firmware/network/network.h"

namespace magpie::network_test {
namespace {

std::uint64_t dropped(const run::Result& result, core::DropCause cause) {
  return result.drops.at(static_cast<std::size_t>(cause));
}

TEST(Reliable, LosesToBadLinksOutagesAndCutWritesOnlyTheReadingInHand) {
  const std::string keys =
      "duration: 30min, reporters: 8, harvest: {scenario: jogging}, medium: {loss: 0.1}, faults: ["
      "{at: 10min, kind: sink_outage, for: 3min}, {at: 12min, kind: node_outage, nodes: all, for: 1s},"
      "{at: 14min, kind: write_cut, nodes: all}, {at: 20min, kind: write_cut, nodes: [0]}]";
  EXPECT_LT(emulate(keys).readings.delivered, emulate(keys + with("reliable")).readings.delivered);
  const run::Result result = emulate(keys + with("reliable"));
  EXPECT_TRUE(result.promises.no_silent_loss);
  EXPECT_GT(result.events.torn_writes, 0U);
  EXPECT_EQ(result.readings.repeated, 0U);
  EXPECT_EQ(result.events.dropped_readings, dropped(result, core::DropCause::power_lost));
  // Each reporter loses its power twice.
  EXPECT_LE(result.events.dropped_readings, 2U * 8);
  EXPECT_EQ(unaccounted(result), 0);
}

TEST(Reliable, CountsWhatAFullQueueDrops) {
  const run::Result result = emulate(
      "duration: 9min, reporters: 2, harvest: {power: 1mW}, faults: [{at: 2min, kind: sink_outage, for: "
      "5min}]" +
      with("reliable"));
  EXPECT_GT(result.events.dropped_readings, 0U);
  EXPECT_EQ(result.events.dropped_readings, dropped(result, core::DropCause::queue_full));
  EXPECT_EQ(unaccounted(result), 0);
}

TEST(Reliable, LosesNothingToJammingAfterBackupRamHasDrained) {
  const run::Result jammed = emulate_case("jam-after-drain");
  const run::Result clear =
      emulate_case("jam-after-drain", {"faults=[{at: 4min, kind: blackout, nodes: [3], for: 2min}]"});
  EXPECT_EQ(jammed.events.clock_losses, 1U);
  EXPECT_EQ(jammed.readings.delivered, clear.readings.delivered);
  EXPECT_EQ(jammed.events.dropped_readings, dropped(jammed, core::DropCause::backup_lost));
  EXPECT_EQ(unaccounted(jammed), 0);
}

}  // namespace
}  // namespace magpie::network_test
