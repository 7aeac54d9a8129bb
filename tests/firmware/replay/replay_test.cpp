// Records emulations with brownouts and faults, and replays every device on the Cortex-M0+ build.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <span>

#include "firmware/replay/replayer.h"
#include "firmware/stm32wl33/port_share.h"
#include "manifest/load.h"

namespace magpie::replay {
namespace {

using test::kPortsShareOfABoot;
using test::kPortsShareOfAnEvent;
using testing::HasSubstr;
using testing::Optional;

board::Image replay_image(NodeId id) {
  return board::Image(
      fmt::format("{}/{}-replay.elf", MAGPIE_CHIP_BUILD, id == kSinkId ? "sink" : "reporter"));
}

Nanos chip_time(std::uint64_t instructions) {
  return Nanos{instructions * chip::kCyclesPerInstruction * 1000 / chip::kFastClockMhz};
}

/// Every kind of fault that reaches the firmware, spread over a run of this many minutes.
manifest::Manifest troubled(int minutes, const std::string& settings) {
  const auto at = [&](int percent) { return minutes * 60 * percent / 100; };
  return manifest::load_text(fmt::format(R"(
duration: {}min
{}
medium: {{loss: 0.03, hidden: [[1, 7]]}}
faults:
  - {{at: 0s, kind: false_wakes, nodes: all, rate: 0.01Hz}}
  - {{at: 0s, kind: write_cut, nodes: [2, 3], every: {}s}}
  - {{at: {}s, kind: dimming, nodes: all, factor: 0, for: {}s}}
  - {{at: {}s, kind: rtc_loss, nodes: [1, 4]}}
  - {{at: {}s, kind: sink_outage, for: {}s}}
  - {{at: {}s, kind: storage_corruption, nodes: [0, 5], bytes: 8}}
  - {{at: {}s, kind: node_outage, nodes: [1, 5], for: {}s}}
  - {{at: {}s, kind: rtc_loss, nodes: all}}
)",
                                         minutes, settings, at(10), at(35), at(12), at(55), at(60), at(3),
                                         at(62), at(70), at(4), at(85)));
}

void print_cost(const std::string& who, const Cost& cost) {
  fmt::print(
      "{:<9} {:>6} events, {:>3} boots; instructions: mean {:>5}, worst {:>5}, worst boot {:>6}; stack {:>4} "
      "bytes\n",
      who, cost.events, cost.boots, cost.instructions / (cost.events - cost.boots), cost.worst_event,
      cost.worst_boot, cost.stack_bytes);
}

/// Of a larger network, only the first are replayed. Small IDs are near the root, and have the most to do.
constexpr std::size_t kMostReplayed = 13;

struct Scenario {
  std::string name;
  int minutes;
  std::string settings;
  bool fills_a_table = false;  ///< An event's cost grows with the device's children, up to kMaxNeighbours.
};

void PrintTo(const Scenario& scenario, std::ostream* out) { *out << scenario.name; }

const std::string kAllExtensions = "\nprotocol: {extensions: [reliable, membership, adaptive]}";
const std::string kSilicon = "hardware: {profile: silicon}\nharvest: {power: 2mW}";

const std::vector<Scenario> kScenarios{
    {"paper", 7, "reporters: 12\nharvest: {scenario: washer}"},
    {"paper_extended", 4, "reporters: 10\nharvest: {power: 1mW}" + kAllExtensions},
    {"prototype", 24, "reporters: 8\nhardware: {profile: prototype}\nharvest: {power: 1mW}"},
    {"silicon", 150, "reporters: 12\n" + kSilicon},
    {"silicon_extended", 80, "reporters: 8\n" + kSilicon + kAllExtensions},
    {"silicon_building", 100,
     "reporters: 12\nreporting: {every: 1min}\nprotocol: {extensions: all}\n" + kSilicon},
    {"board_four_values", 80,
     "reporters: 7\nreporting: {every: 1min, values: 4}\nprotocol: {extensions: all}\n"
     "hardware: {profile: board, capacitance: 5mF}\nharvest: {power: 2mW}"},
    {"paper_large", 15, "seed: 5\nreporters: 200\nharvest: {scenario: washer}" + kAllExtensions, true},
};

class Replay : public testing::TestWithParam<Scenario> {};

TEST_P(Replay, TheChipGivesTheEmulatorsOutputsWithinTheProfilesCpuTime) {
  const manifest::Manifest manifest = troubled(GetParam().minutes, GetParam().settings);
  const Recording recording = record(manifest);
  ASSERT_TRUE(recording.result.complete()) << recording.result.error;
  EXPECT_GT(recording.result.slots.delivered, 0);
  EXPECT_GT(recording.result.events.clock_losses, 0);
  // The prototype's store is too large to run dry in so short a dimming.
  EXPECT_TRUE(recording.result.events.brownouts > 0 || manifest.profile == "prototype");
  EXPECT_GT(recording.result.events.torn_writes, 0);

  Replayer sink(replay_image(kSinkId));
  Replayer reporter(replay_image({1}));
  std::map<std::string, Cost> costs;
  Cost all;
  std::size_t most_children = 0;
  for (const DeviceRecording& device :
       std::span(recording.devices).first(std::min(kMostReplayed, recording.devices.size()))) {
    const NodeId id = device.config.id;
    const Outcome outcome = (id == kSinkId ? sink : reporter).replay(device);
    ASSERT_EQ(outcome.difference, std::nullopt);
    // The smallest ID is the root.
    costs[id == kSinkId ? "sink" : id == NodeId{1} ? "root" : "reporters"].add(outcome.cost);
    all.add(outcome.cost);
    for (const Step& step : device.steps) most_children = std::max(most_children, step.children);
  }
  for (const auto& [who, cost] : costs) print_cost(who, cost);
  print_cost("all", all);
  fmt::print("{} brownouts, {} torn writes\n", recording.result.events.brownouts,
             recording.result.events.torn_writes);
  EXPECT_GE(all.events * kScenarios.size(), 100'000);
  EXPECT_TRUE(most_children == core::kMaxNeighbours || !GetParam().fills_a_table) << most_children;

  // The emulator draws cpu_power for all of these times, so the energy is covered where the time is. Only
  // `silicon` has this board's crystal and bus to wait for as well.
  const bool on_board = manifest.profile == "silicon";
  EXPECT_LE(chip_time(all.worst_event) + (on_board ? kPortsShareOfAnEvent : Nanos{}),
            manifest.hardware.event_time);
  EXPECT_LE(chip_time(all.worst_boot) + (on_board ? kPortsShareOfABoot : Nanos{}),
            manifest.hardware.boot_time);
  EXPECT_LE(all.stack_bytes, 2048) << "the port needs the other half of the stack";
}

INSTANTIATE_TEST_SUITE_P(Profiles, Replay, testing::ValuesIn(kScenarios), testing::PrintToStringParamName());

class PlantedDifference : public testing::Test {
 protected:
  DeviceRecording device_ =
      record(manifest::load_text("{duration: 1min, reporters: 2, harvest: {power: 5mW}}")).devices[1];
  board::Image image_ = replay_image({1});
  Replayer replayer_{image_};
};

TEST_F(PlantedDifference, InOneStoredBitIsCaughtAtItsEvent) {
  ASSERT_EQ(replayer_.replay(device_).difference, std::nullopt);
  const auto words = [](const Step& step) { return step.outputs.size(); };
  const auto storing = std::ranges::max_element(device_.steps, {}, words);
  storing->outputs.back() ^= 1U;
  EXPECT_THAT(replayer_.replay(device_).difference,
              Optional(AllOf(HasSubstr(fmt::format("event {},", storing - device_.steps.begin())),
                             HasSubstr("stored bytes"))));
}

TEST_F(PlantedDifference, InTheConfigIsCaught) {
  device_.config.tick.us += 1;
  EXPECT_THAT(replayer_.replay(device_).difference, Optional(HasSubstr("on the chip")));
}

TEST_F(PlantedDifference, InTheMachineCodeIsCaught) {
  // The 64-bit multiplication now returns at once.
  const std::uint32_t multiply = image_.elf().symbols.at("__aeabi_lmul").address & ~1U;
  std::ranges::copy(std::to_array<std::uint8_t>({0x70, 0x47}),
                    replayer_.cortex().memory(multiply, 2).begin());
  EXPECT_NE(replayer_.replay(device_).difference, std::nullopt);
}

}  // namespace
}  // namespace magpie::replay
