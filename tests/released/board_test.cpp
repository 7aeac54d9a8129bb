// Flash, backup RAM, provisioning records, images and UART lines.
#include <algorithm>
#include <map>

#include "firmware/core/bench.h"
#include "manifest/load.h"
#include "protocols/registry.h"
#include "released/stored.h"
#include "run/emulate.h"

namespace magpie::released {
namespace {

/// A board that has been given today's firmware, and still has the storage and the clock that it had.
class Upgraded final : public core::Firmware {
 public:
  struct Board {
    core::testing::Memory memory;
    core::Duration clock;
  };
  Upgraded(std::shared_ptr<core::Firmware> firmware, Board& board)
      : firmware_(std::move(firmware)), board_(board) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    core::Event seen = event;
    seen.now = event.now + board_.clock;
    seen.stamp = event.stamp + board_.clock;
    if (event.kind == core::EventKind::boot) {
      seen.clock_failed = false;
      seen.backup = board_.memory.backup;
      seen.flash = board_.memory.flash;
    }
    firmware_->handle(seen, commands);
    if (commands.alarm != core::kNever) commands.alarm = std::max(commands.alarm - board_.clock, event.now);
    for (const core::StorageCommand& command : commands.storage) board_.memory.apply(command);
  }
  [[nodiscard]] core::Status status() const override { return firmware_->status(); }

 private:
  std::shared_ptr<core::Firmware> firmware_;
  Board& board_;
};

Upgraded::Board stored_board(const Workspace& here, const std::string& network, std::size_t id) {
  Upgraded::Board board{.clock{here.json("board/" + network + ".json")[id]["clock_us"]}};
  const std::string stem = "board/" + network + "-" + std::to_string(id);
  std::ranges::copy(here.read(stem + ".backup"), board.memory.backup.begin());
  std::ranges::copy(here.read(stem + ".flash"), board.memory.flash.begin());
  return board;
}

void expect_boots_as_stored(const Workspace& here, const std::vector<std::string>& networks) {
  for (const std::string& network : networks) {
    for (const node::DeviceSpec& spec :
         run::device_specs(manifest::load_file(here.path() / "board" / (network + ".yaml")))) {
      const std::size_t id = spec.config.id.value;
      const Upgraded::Board board = stored_board(here, network, id);
      const core::LocalTime now{board.clock};
      const std::shared_ptr<core::Firmware> firmware = spec.firmware(spec.config);
      core::Commands commands;
      firmware->handle({.kind = core::EventKind::boot,
                        .now = now,
                        .stamp = now,
                        .voltage = spec.config.levels.wur_2x,
                        .backup = board.memory.backup,
                        .flash = board.memory.flash},
                       commands);
      const core::Status status = firmware->status();
      std::vector<int> children;
      for (const NodeId child : status.children) {
        if (child != NodeId{}) children.push_back(child.value);
      }
      const nlohmann::json state{
          {"root", status.root.value},
          {"parent", status.parent.value},
          {"children", children},
          {"issuer", status.issuer.value},
          {"epoch", status.epoch.value},
          {"slot", status.slot},
          {"cycle_us", status.cycle.us},
          {"network_time_us", firmware->network_time(now).value_or(core::NetworkTime{}).since_zero.us}};
      EXPECT_EQ(state, here.json("board/" + network + ".json")[id]["boots_to"]) << network << id;
    }
  }
}

/// The boards of the run under way, by ID, and the protocol that they ran before.
std::vector<Upgraded::Board> boards;
const protocols::Protocol* former = nullptr;

node::FirmwareFactory upgraded_firmware(const manifest::Manifest& manifest, NodeId id) {
  return [id, make = manifest.is_sink(id) ? former->sink : former->reporter](const core::Config& config) {
    return std::make_shared<Upgraded>(make(config), boards[id.value]);
  };
}
const protocols::Registration kUpgraded{"upgraded",
                                        {.promises = checker::kNoPromises, .configured = upgraded_firmware}};

struct Arrivals final : run::Observer {
  void on_record(const node::Record& record) override {
    const auto* delivered = std::get_if<node::record::Delivered>(&record.what);
    for (std::size_t i = 0; delivered != nullptr && i < delivered->reception.count; ++i)
      by_source[delivered->reception.source.value].push_back(delivered->reception.readings[i]);
  }
  std::map<std::size_t, std::vector<core::Reading>> by_source;
};

void expect_queues_to_arrive_once(const Workspace& here, const std::string& network,
                                  std::size_t least_waiting) {
  manifest::Manifest manifest = manifest::load_file(here.path() / "board" / (network + ".yaml"),
                                                    {.overrides = {"faults=[]", "duration=5min"}});
  former = &protocols::find(manifest);
  manifest.protocol = "upgraded";
  boards.clear();
  for (std::size_t id = 0; id < manifest.devices.size(); ++id)
    boards.push_back(stored_board(here, network, id));
  Arrivals arrivals;
  const run::Result result = run::emulate(manifest, {.observers = {&arrivals}});

  for (std::size_t id = 1; id <= manifest.reporters; ++id) {
    const nlohmann::json stored = here.json("board/" + network + ".json")[id];
    ASSERT_GE(stored["waiting"].size(), least_waiting);
    // A reporter with a backlog may send its newest readings first.
    std::vector<core::Reading>& arrived = arrivals.by_source[id];
    std::ranges::stable_sort(arrived, {}, &core::Reading::sequence);
    for (std::size_t i = 0; i < stored["waiting"].size(); ++i) {
      ASSERT_EQ(arrived.at(i).value, stored["waiting"][i]) << id << ' ' << i;
      ASSERT_EQ(arrived.at(i).sequence, stored["next_sequence"].get<std::size_t>() + i);
    }
    EXPECT_EQ(result.devices[id].truth.status.epoch.value, stored["boots_to"]["epoch"]);
  }
}

/// More than backup RAM holds.
constexpr std::size_t kReliableBacklog = 42;

TEST_F(Release010, EachDeviceBootsToItsPlaceAndItsTime) {
  expect_boots_as_stored(here, {"plain", "reliable"});
}
TEST_F(Release020, EachDeviceBootsToItsPlaceAndItsTime) {
  expect_boots_as_stored(here, {"reliable", "building"});
}

TEST_F(Release010, EveryQueuedReadingArrivesOnceAfterAnUpgrade) {
  expect_queues_to_arrive_once(here, "reliable", kReliableBacklog);
}

TEST_F(Release020, EveryQueuedReadingArrivesOnceAfterAnUpgrade) {
  expect_queues_to_arrive_once(here, "reliable", kReliableBacklog);
  expect_queues_to_arrive_once(here, "building", 150);  // A page of flash holds 128.
}

TEST_F(Release010, AnImageIsReadAndTakesAnotherId) {
  ASSERT_EQ(here.shell("magpie provision board/reporter.bin"), 0) << here.output;
  EXPECT_TRUE(here.said("reporter 4 of 9 reporters, at 868 MHz, reliable, adaptive")) << here.output;
  ASSERT_EQ(here.shell("magpie provision board/reporter.bin --id 7 --out 7.hex"), 0) << here.output;
  EXPECT_EQ(here.read("7.hex"), here.read("board/reporter-7.hex"));
}

TEST_F(Release010, ASinksLinesAreCollected) {
  ASSERT_EQ(here.shell("magpie collect board/uart.log --out now"), 0) << here.output;
  EXPECT_TRUE(here.said("Lines skipped: 0")) << here.output;
  EXPECT_EQ(here.shell("cut -d, -f1-6 now/received.csv | cmp - board/uart.csv"), 0) << here.output;
}

TEST_F(Release020, AnImageIsReadAndTakesAnotherId) {
  ASSERT_EQ(here.shell("magpie provision image/reporter.bin"), 0) << here.output;
  EXPECT_TRUE(here.said(
      "reporter 2 of 3 reporters, at 868 MHz, every 1min, reliable, membership, adaptive, building, "
      "probes, keep_phase, peer_time, deep_gates"))
      << here.output;
  ASSERT_EQ(here.shell("magpie provision image/reporter.bin --id 3 --out 3.bin"), 0) << here.output;
  const std::string record = here.read("image/reporter-3.record");
  constexpr std::size_t kRecordOffset = 0xC0;
  EXPECT_TRUE(here.read("3.bin") ==
              here.read("image/reporter.bin").replace(kRecordOffset, record.size(), record));
}

TEST_F(Release020, ItsImagesRunBesideTodaysFirmware) {
  ASSERT_EQ(here.shell("magpie run image/network.yaml --out now"), 0) << here.output;
  // Reporter 3 has today's firmware, and numbers its readings otherwise. The others deliver what they did.
  EXPECT_EQ(here.json("now/summary.json")["service"]["met"], 59);
  ASSERT_EQ(here.shell("cut -d, -f2- image/received.csv | grep -v ^3, > then.csv"), 0);
  EXPECT_EQ(here.shell("cut -d, -f2- now/received.csv | grep -v ^3, | cmp - then.csv"), 0) << here.output;
}

TEST_F(Release020, ASinksLinesAreCollected) {
  ASSERT_EQ(here.shell("magpie collect uart.log --out now"), 0) << here.output;
  EXPECT_EQ(here.shell("cut -d, -f1-6 now/readings.csv | cmp - uart-readings.csv"), 0) << here.output;
}

}  // namespace
}  // namespace magpie::released
