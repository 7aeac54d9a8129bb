// Running ahead, saving and lifting faults change no finding.
#include <gtest/gtest.h>

#include <array>

#include "findings.h"
#include "manifest/fault_yaml.h"
#include "node/plain_firmware.h"
#include "run/emulate.h"
#include "shard/worker.h"
#include "text/yaml.h"

namespace magpie::run {
namespace {

using namespace std::chrono_literals;

Result emulate_on(const manifest::Manifest& manifest, std::vector<node::DeviceSpec> devices, unsigned threads,
                  node::Scheduling scheduling = node::Scheduling::caller) {
  node::Worker worker(std::move(devices), threads, scheduling);
  return emulate(manifest, std::array<node::Shard*, 1>{&worker});
}

TEST(Lead, ChangesNothing) {
  const manifest::Manifest site =
      manifest::load_file(MAGPIE_SOURCE_DIR "/tests/fuzz/corpus/manifest_text/site.yaml", {});
  for (const manifest::Manifest& manifest : {stormy("1"), stormy("2"), stormy("3"), site}) {
    InStep in_step;
    const std::string expected = findings(manifest, emulate(manifest, {.controls = {&in_step}}));
    for (const unsigned threads : {1U, 2U})
      EXPECT_EQ(findings(manifest, emulate(manifest, {}, threads)), expected);
  }
}

TEST(Actors, GiveTheSameFindingsUnderCafsStockScheduler) {
  const manifest::Manifest manifest = manifest::load_text(R"(
duration: 30s
reporters: 3
harvest: {power: 2mW}
medium: {loss: 0.05, false_wakes: 0.1Hz}
faults:
  - {at: 1ms, kind: write_cut, nodes: [2]}
  - {at: 12s, kind: blackout, nodes: [1], for: 5s}
  - {at: 18s, kind: drift_step, nodes: all, by: 40ppm}
  - {at: 21s, kind: rtc_loss, nodes: [3]}
)");
  const Result expected = emulate(manifest);
  ASSERT_GT(expected.readings.delivered, 0U);
  const Result stock = emulate_on(manifest, device_specs(manifest), 1, node::Scheduling::stock);
  EXPECT_EQ(stock.digest, expected.digest);
  EXPECT_EQ(findings(manifest, stock), findings(manifest, expected));
}

TEST(Lead, FirmwareSeesEachEventOnce) {
  const manifest::Manifest manifest = stormy();
  std::vector<core::LocalTime> events;
  std::vector<node::DeviceSpec> devices = device_specs(manifest);
  devices[2].tap = [&](const core::Event& event, const core::Commands&) { events.push_back(event.now); };
  emulate_on(manifest, devices, 1);
  const std::vector<core::LocalTime> on_one_thread = std::exchange(events, {});
  ASSERT_GT(on_one_thread.size(), 100U);
  emulate_on(manifest, devices, 3);
  EXPECT_TRUE(events == on_one_thread);
}

/// Reads the meters at random times, having said when if `announces`.
class MeterReader final : public Control {
 public:
  explicit MeterReader(bool announces) : announces_(announces) {}
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (emulation.now() == next_) {
      ++(emulation.caught_up() ? readings : refusals);
      if (emulation.caught_up()) emulation.snapshot();
      next_ += Nanos{random_.between(1, Nanos{2s}.count())};
    }
    return std::min(horizon, next_);
  }
  [[nodiscard]] TrueTime next_halt() const override { return announces_ ? next_ : kEndOfTime; }

  std::size_t readings = 0, refusals = 0;

 private:
  bool announces_;
  TrueTime next_;
  Random random_{1, 0, "meters"};
};

TEST(Lead, NoDeviceRunsPastAnAnnouncedHalt) {
  const manifest::Manifest manifest =
      manifest::load_text("{duration: 2min, reporters: 10, harvest: {power: 2mW}}");
  const std::string expected = findings(manifest, emulate(manifest));
  for (const bool announces : {true, false}) {
    MeterReader reader(announces);
    EXPECT_EQ(findings(manifest, emulate(manifest, {.controls = {&reader}}, 2)), expected);
    EXPECT_EQ(reader.refusals == 0, announces);
    // At most two seconds apart.
    EXPECT_GE(reader.readings + reader.refusals, 60U);
  }
}

TEST(SavedRun, GoesOnAsIfNothingHadHappened) {
  std::vector<manifest::Manifest> manifests{stormy()};
  for (const std::string protocol : {"{extensions: all}", "{extensions: [reliable, membership]}",
                                     "{name: bonito}", "{name: coordinator}", "{name: aloha}"}) {
    manifests.push_back(manifest::load_text(
        "{duration: 10min, reporters: 4, reporting: {every: 20s, judge_from: 2min}, harvest: {scenario: "
        "stairs}, "
        "medium: {loss: 0.05}, faults: [{at: 3min, kind: blackout, for: 1min}], protocol: " +
        protocol + "}"));
  }
  for (const manifest::Manifest& manifest : manifests) {
    const std::array<Layout, 2> layouts{[&](const Hooks& hooks) { return emulate(manifest, hooks, 1); },
                                        [&](const Hooks& hooks) { return emulate(manifest, hooks, 2); }};
    EXPECT_EQ(findings(manifest, run_in_pieces(manifest, layouts, 20)),
              findings(manifest, emulate(manifest)));
  }
}

TEST(Lead, AFailureThatLiesAheadCountsOnlyIfTheRunGetsThere) {
  const auto run = [](const std::string& faults) {
    const manifest::Manifest manifest =
        manifest::load_text("{duration: 100s, reporters: 2, harvest: {power: 2mW}, faults: " + faults + "}");
    std::vector<node::DeviceSpec> devices = device_specs(manifest);
    devices[1].firmware = node::firmware_factory<Doomed>();
    return emulate_on(manifest, devices, 2);
  };
  EXPECT_TRUE(run("[{at: 59900ms, kind: rtc_loss, nodes: [1]}]").complete());
  const Result broken = run("[]");
  EXPECT_NE(broken.error.find("device 1 at 60."), std::string::npos) << broken.error;
  // The device was at most a second ahead.
  EXPECT_LT(broken.simulated, 61s);
  EXPECT_GT(broken.simulated, 59s);
}

TEST(Engine, ALiftedFaultReplaysFromTheResolvedManifest) {
  struct Hand final : Control {
    TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
      if (!resolved.empty() || emulation.now() < TrueTime{std::chrono::seconds{50}}) return horizon;
      EXPECT_TRUE(emulation.lift(0));
      EXPECT_FALSE(emulation.lift(0));
      resolved = manifest::to_yaml(emulation.manifest());
      return horizon;
    }
    std::string resolved;
  };
  for (const std::string fault :
       {"node_outage, nodes: [2]", "blackout, for: 1min", "jamming", "partition, nodes: [1, 2], for: 40s",
        "burst_loss, burst: 1s, gap: 1s", "false_wakes, rate: 2Hz",
        "drift_ramp, nodes: [3], by: 900ppm, over: 30s", "rtc_loss, nodes: [2], every: 7s",
        "sink_outage, for: 3s, mean_interval: 5s"}) {
    const manifest::Manifest manifest = manifest::load_text(
        "{duration: 90s, reporters: 4, harvest: {power: 2mW}, faults: [{at: 30s, kind: " + fault + "}]}");
    Hand hand;
    const Result live = emulate(manifest, {.controls = {&hand}}, 2);
    const manifest::Manifest replayed = manifest::load_text(hand.resolved);
    EXPECT_EQ(findings(replayed, emulate(replayed)), findings(replayed, live)) << fault;
    EXPECT_NE(emulate(manifest).digest, live.digest) << fault;
  }
}

}  // namespace
}  // namespace magpie::run
