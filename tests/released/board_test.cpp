// Flash, backup RAM, provisioning records and UART lines.
#include <map>

#include "firmware/core/bench.h"
#include "manifest/load.h"
#include "released/stored.h"
#include "run/emulate.h"
#include "shard/worker.h"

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

TEST_F(Released, EachDeviceBootsToItsPlaceAndItsTime) {
  for (const std::string network : {"plain", "reliable"}) {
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

TEST_F(Released, EveryQueuedReadingArrivesOnceAfterAnUpgrade) {
  const manifest::Manifest manifest =
      manifest::load_file(here.path() / "board/reliable.yaml", {.overrides = {"faults=[]", "duration=5min"}});
  std::vector<node::DeviceSpec> specs = run::device_specs(manifest);
  std::vector<Upgraded::Board> boards(specs.size());
  for (std::size_t id = 0; id < specs.size(); ++id) {
    boards[id] = stored_board(here, "reliable", id);
    specs[id].firmware = [&board = boards[id], make = specs[id].firmware](const core::Config& config) {
      return std::make_shared<Upgraded>(make(config), board);
    };
  }
  std::map<std::size_t, std::vector<core::Reading>> arrived;
  specs[0].tap = [&](const core::Event&, const core::Commands& commands) {
    for (std::size_t i = 0; commands.reception && i < commands.reception->count; ++i)
      arrived[commands.reception->source.value].push_back(commands.reception->readings[i]);
  };
  node::Worker worker(std::move(specs), 1);
  const run::Result result = run::emulate(manifest, std::array<node::Shard*, 1>{&worker});

  for (std::size_t id = 1; id <= manifest.reporters; ++id) {
    const nlohmann::json stored = here.json("board/reliable.json")[id];
    ASSERT_EQ(stored["waiting"].size(), 42U) << "more than backup RAM holds";
    for (std::size_t i = 0; i < stored["waiting"].size(); ++i) {
      ASSERT_EQ(arrived[id].at(i).value, stored["waiting"][i]) << id << ' ' << i;
      ASSERT_EQ(arrived[id].at(i).sequence, stored["next_sequence"].get<std::size_t>() + i);
    }
    EXPECT_EQ(result.devices[id].truth.status.epoch.value, stored["boots_to"]["epoch"]);
  }
}

TEST_F(Released, AnImageIsReadAndTakesAnotherId) {
  ASSERT_EQ(here.shell("magpie provision board/reporter.bin"), 0) << here.output;
  EXPECT_TRUE(here.said("reporter 4 of 9 reporters, at 868 MHz, reliable, adaptive")) << here.output;
  ASSERT_EQ(here.shell("magpie provision board/reporter.bin --id 7 --out 7.hex"), 0) << here.output;
  EXPECT_EQ(here.read("7.hex"), here.read("board/reporter-7.hex"));
}

TEST_F(Released, ASinksLinesAreCollected) {
  ASSERT_EQ(here.shell("magpie collect board/uart.log --out now"), 0) << here.output;
  EXPECT_TRUE(here.said("Lines skipped: 0")) << here.output;
  EXPECT_EQ(here.shell("cut -d, -f1-6 now/received.csv | cmp - board/uart.csv"), 0) << here.output;
}

}  // namespace
}  // namespace magpie::released
