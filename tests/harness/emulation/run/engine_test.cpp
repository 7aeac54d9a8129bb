#include <gtest/gtest.h>

#include <array>
#include <memory>

#include "findings.h"
#include "manifest/fault_yaml.h"
#include "manifest/load.h"
#include "node/random.h"
#include "results/summary.h"
#include "run/emulate.h"
#include "shard/worker.h"
#include "text/yaml.h"

namespace magpie::run {
namespace {

using namespace std::chrono_literals;

class Tally final : public Observer {
 public:
  std::uint64_t frames = 0, slots = 0, strikes = 0, snapshots = 0, finishes = 0;

 private:
  void follows(TrueTime time) {
    EXPECT_GE(time, latest_);
    latest_ = time;
  }
  void on_record(const node::Record& record) override { follows(record.time); }
  void on_frame(const medium::FrameOutcome& frame) override {
    follows(frame.transmit.end);
    ++frames;
  }
  void on_slot(const checker::SlotOutcome& /*slot*/) override { ++slots; }
  void on_fault(const faults::Event& event) override {
    strikes += event.phase == faults::Event::Phase::begins ? 1 : 0;
  }
  [[nodiscard]] TrueTime next_snapshot(TrueTime now) const override { return now + 10s; }
  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override {
    EXPECT_EQ(time, TrueTime{++snapshots * 10s});
    EXPECT_EQ(devices.size(), 7U);
  }
  void on_finish(const Result& /*result*/) override { ++finishes; }

  TrueTime latest_;
};

TEST(Engine, NothingDependsOnWindowsObserversShardsOrThreads) {
  const manifest::Manifest manifest = stormy();
  const Result plain = emulate(manifest);
  ASSERT_TRUE(plain.complete()) << plain.error;
  EXPECT_GT(plain.slots.delivered, 1000U);
  const std::string expected = findings(manifest, plain);

  RandomBreaks breaks;
  Tally tally;
  EXPECT_EQ(findings(manifest, emulate(manifest, {{&tally}, {&breaks}})), expected);
  EXPECT_EQ(tally.frames, plain.frames.total(node::Radio::wake) + plain.frames.total(node::Radio::main));
  EXPECT_EQ(tally.slots, plain.slots.opportunities);
  EXPECT_GT(tally.strikes, manifest.faults.size());
  EXPECT_EQ(tally.snapshots, 90U);
  EXPECT_EQ(tally.finishes, 1U);

  node::Worker first(device_specs(manifest, 0, 3), 1);
  node::Worker second(device_specs(manifest, 1, 3), 2);
  node::Worker third(device_specs(manifest, 2, 3), 1);
  EXPECT_EQ(findings(manifest, emulate(manifest, std::array<node::Shard*, 3>{&first, &second, &third})),
            expected);
  EXPECT_NE(emulate(stormy("2")).digest, plain.digest);
}

TEST(Engine, AnInjectedFaultReplaysFromTheResolvedManifest) {
  struct Hand final : Control {
    TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
      if (resolved.empty() && emulation.now() > TrueTime{50s}) {
        const auto fault = [](const char* yaml) {
          return manifest::read_fault(text::parse_yaml(yaml, "fault"), 5);
        };
        EXPECT_TRUE(emulation.inject(fault("{at: 0s, kind: node_outage, sample: 2, for: 5s}")));
        EXPECT_FALSE(emulation.inject(fault("{at: 1h, kind: sink_outage}")));
        resolved = manifest::to_yaml(emulation.manifest());
      }
      return horizon;
    }
    std::string resolved;
  } hand;
  const manifest::Manifest manifest =
      manifest::load_text("{duration: 2min, reporters: 5, harvest: {power: 2mW}}");
  const Result live = emulate(manifest, {.controls = {&hand}});
  EXPECT_GT(live.slots.lost[checker::Cause::reporter_outage], 0U);
  EXPECT_EQ(findings(manifest, emulate(manifest::load_text(hand.resolved))), findings(manifest, live));
}

// An always-ready sink opens one window for each slot, which counts the rounds independently of the ledger.
TEST(Engine, OpportunitiesMatchTheSinksWindowsThroughChangesOfCycle) {
  struct Windows final : Observer {
    void on_record(const node::Record& record) override {
      if (record.device != kSinkId) return;
      if (const auto* window = std::get_if<node::record::Receive>(&record.what))
        opened += window->slot_data ? 1 : 0;
      const auto* change = std::get_if<node::record::StatusChange>(&record.what);
      if (change != nullptr && std::exchange(cycle, change->status.cycle) != cycle) ++cycles;
    }
    double opened = 0;
    int cycles = 0;
    core::Duration cycle;
  } windows;
  const manifest::Manifest manifest = manifest::load_text(
      "{duration: 3h, reporters: 10, harvest: {scenario: jogging}, sink: {always_ready: true},"
      " faults: [{at: 10min, kind: blackout, nodes: [2-10], sample: 2, for: 30s, every: 100s}]}");
  const Result result = emulate(manifest, {{&windows}});
  ASSERT_GT(windows.cycles, 10);
  EXPECT_GT(result.slots.lost[checker::Cause::reporter_energy], 100U);
  // The last round may be open, and a change of cycle may miscount a reporter that is silent across it.
  EXPECT_NEAR(static_cast<double>(result.slots.opportunities), windows.opened, 10 + windows.cycles);
}

TEST(Engine, WithNoHarvestNothingIsSentAndTheRunEndsNormally) {
  const Result result = emulate(manifest::load_text(
      "{duration: 1d, reporters: 5, harvest: {power: 0W}, sink: {harvest: {power: 0W}}}"));
  EXPECT_TRUE(result.complete());
  EXPECT_EQ(result.simulated, 24h);
  EXPECT_FALSE(result.formation);
  EXPECT_EQ(result.frames.counts, FrameCounts{}.counts);
  EXPECT_EQ(result.violations.count, 0U);
}

TEST(Engine, StopsEarlyWhenAsked) {
  StopWhen formed(1s, [](const Emulation& emulation) { return emulation.checker().formation().has_value(); });
  const Result result = emulate(manifest::load_text("{duration: 1d, reporters: 3}"), {.controls = {&formed}});
  EXPECT_EQ(result.ending, Ending::stopped);
  EXPECT_EQ(TrueTime{result.simulated},
            std::chrono::ceil<std::chrono::seconds>(result.formation.value().time));
}

TEST(Engine, AShardThatFailsOrReportsNonsenseBreaksTheRunButLeavesAResult) {
  struct Faulty final : node::Shard {
    [[nodiscard]] bool hosts(NodeId /*device*/) const override { return true; }
    void grant(const node::Grant& /*grant*/) override {}
    void collect(node::Report& report) override {
      if (throws) throw std::runtime_error("worker 1 is gone");
      report.next_event = kEndOfTime;
      report.records.push_back({{}, {999}, node::record::SensorRead{}});
    }
    std::vector<node::DeviceSnapshot> snapshot(TrueTime /*time*/) override { return {}; }
    bool throws = false;
  } shard;
  for (const char* words : {"device 999", "worker 1"}) {
    const Result result =
        emulate(manifest::load_text("{duration: 1s, reporters: 1}"), std::array<node::Shard*, 1>{&shard});
    EXPECT_EQ(result.ending, Ending::broken);
    EXPECT_NE(result.error.find(words), std::string::npos) << result.error;
    EXPECT_EQ(result.devices.size(), 2U);
    shard.throws = true;
  }
}

}  // namespace
}  // namespace magpie::run
