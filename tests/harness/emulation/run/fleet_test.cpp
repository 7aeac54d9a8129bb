// Running ahead, saving and lifting faults change no finding.
#include <gtest/gtest.h>

#include <array>

#include "findings.h"
#include "manifest/fault_yaml.h"
#include "node/plain_firmware.h"
#include "run/emulate.h"
#include "run/fleet.h"
#include "shard/scout_thread.h"
#include "text/yaml.h"

namespace magpie::run {
namespace {

struct LegCounts {
  std::size_t urgent = 0, withdrawn = 0, guessed = 0;
};

class CountingLink final : public node::ScoutLink {
 public:
  CountingLink(std::vector<node::DeviceSpec> devices, LegCounts& counts)
      : scout_(std::move(devices), 1), counts_(counts) {}
  void send(const node::Leg& leg, bool urgent) override {
    counts_.urgent += urgent ? 1 : 0;
    counts_.withdrawn += leg.withdrawn.size();
    scout_.send(leg, urgent);
  }
  void receive(node::LegReport& report) override {
    scout_.receive(report);
    counts_.guessed += report.guesses.size();
  }

 private:
  node::ScoutThread scout_;
  LegCounts& counts_;
};

/// With the reporters shared among three scouts.
Result run_ahead(const manifest::Manifest& manifest, const std::vector<node::DeviceSpec>& devices,
                 LegCounts& counts, const Hooks& hooks = {}) {
  constexpr std::size_t kScouts = 3;
  const auto placement = [](const node::DeviceSpec& spec) {
    return spec.config.id == kSinkId ? std::nullopt : std::optional(node::shard_of(spec.config.id, kScouts));
  };
  std::vector<std::unique_ptr<node::ScoutLink>> links;
  for (std::size_t scout = 0; scout < kScouts; ++scout) {
    std::vector<node::DeviceSpec> share = devices;
    std::erase_if(share, [&](const node::DeviceSpec& spec) { return placement(spec) != scout; });
    links.push_back(std::make_unique<CountingLink>(std::move(share), counts));
  }
  Fleet fleet(devices, placement, std::move(links), 1);
  return emulate(manifest, std::array<node::Shard*, 1>{&fleet}, hooks);
}

TEST(Fleet, GoingBackChangesNothing) {
  for (const char* seed : {"1", "2", "3"}) {
    const manifest::Manifest manifest = stormy(seed);
    const std::string expected = findings(manifest, emulate(manifest));
    EXPECT_EQ(findings(manifest, emulate(manifest, {}, 2)), expected) << seed;

    LegCounts counts;
    RandomBreaks breaks;
    std::vector<node::DeviceSpec> devices = device_specs(manifest);
    EXPECT_EQ(findings(manifest, run_ahead(manifest, devices, counts, {.controls = {&breaks}})), expected)
        << seed;
  }
}

TEST(Fleet, ADeviceThatCannotGoBackSeesEachEventOnce) {
  const manifest::Manifest manifest = stormy();
  std::vector<core::LocalTime> events;
  std::vector<node::DeviceSpec> devices = device_specs(manifest);
  devices[2].tap = [&](const core::Event& event, const core::Commands&) { events.push_back(event.now); };
  node::Worker worker(devices, 1);
  const std::string expected = findings(manifest, emulate(manifest, std::array<node::Shard*, 1>{&worker}));
  const std::vector<core::LocalTime> in_step = std::exchange(events, {});
  ASSERT_GT(in_step.size(), 100U);

  LegCounts counts;
  EXPECT_EQ(findings(manifest, run_ahead(manifest, devices, counts)), expected);
  EXPECT_TRUE(events == in_step);
}

TEST(Fleet, AScoutIsWaitedForOnlyIfItsDevicesHaveNoUnderstudies) {
  const manifest::Manifest manifest = manifest::load_text(
      "{duration: 6min, reporters: 12, harvest: {power: 2mW}, sink: {always_ready: true}, medium: {loss: "
      "0.1}}");
  const std::string expected = findings(manifest, emulate(manifest));
  std::vector<node::DeviceSpec> devices = device_specs(manifest);
  LegCounts counts;
  EXPECT_EQ(findings(manifest, run_ahead(manifest, devices, counts)), expected);
  EXPECT_EQ(counts.urgent, 0U);
  EXPECT_GT(counts.withdrawn, 0U);

  for (node::DeviceSpec& spec : devices)
    spec.firmware.target<node::PlainFirmware>()->portable = spec.config.id.value % 2 == 0;
  EXPECT_EQ(findings(manifest, run_ahead(manifest, devices, counts)), expected);
  EXPECT_GT(counts.urgent, 0U);
}

TEST(Fleet, ScoutsGuessMostTimeBeaconsRightly) {
  const manifest::Manifest manifest = manifest::load_text(
      "{duration: 30min, reporters: 12, harvest: {power: 2mW}, sink: {always_ready: true}}");
  LegCounts counts;
  EXPECT_EQ(findings(manifest, run_ahead(manifest, device_specs(manifest), counts)),
            findings(manifest, emulate(manifest)));
  // All but the root take one at most once in two fifths of the age limit of 117 s.
  constexpr std::size_t kMostBeaconsTaken = 11 * 1800 / 46;
  EXPECT_GT(counts.guessed - counts.withdrawn, kMostBeaconsTaken / 2);
}

/// Saves the run and stops it, a random time after it began.
class Breaker final : public Control {
 public:
  explicit Breaker(TrueTime time) : time_(time) {}
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (emulation.now() < time_) return horizon;
    saved = emulation.save();
    emulation.stop(Ending::stopped);
    return horizon;
  }
  [[nodiscard]] TrueTime next_halt() const override { return time_; }
  std::optional<SavedRun> saved;

 private:
  TrueTime time_;
};

/// In a score of pieces, each in a new engine and on any layout.
Result run_in_pieces(const manifest::Manifest& manifest) {
  Random random(manifest.seed, 0, "pieces");
  std::optional<SavedRun> saved;
  for (Nanos reached{};;) {
    Breaker breaker(TrueTime{reached + Nanos{random.between(1, manifest.duration.count() / 10)}});
    const Hooks hooks{.controls = {&breaker},
                      .from = saved ? &*saved : nullptr,
                      .bookkeeping = static_cast<Bookkeeping>(random.below(3))};
    const auto layout = static_cast<unsigned>(random.below(3));
    Result result = layout == 0 ? emulate_in_tandem(manifest, hooks) : emulate(manifest, hooks, layout);
    if (!breaker.saved) return result;
    saved = breaker.saved;
    reached = result.simulated;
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
    EXPECT_EQ(findings(manifest, run_in_pieces(manifest)), findings(manifest, emulate(manifest)));
  }
}

TEST(Fleet, AFailureThatLiesAheadCountsOnlyIfTheRunGetsThere) {
  const auto run = [](const std::string& faults) {
    const manifest::Manifest manifest =
        manifest::load_text("{duration: 100s, reporters: 2, harvest: {power: 2mW}, faults: " + faults + "}");
    std::vector<node::DeviceSpec> devices = device_specs(manifest);
    devices[1].firmware = node::firmware_factory<Doomed>();
    LegCounts counts;
    return run_ahead(manifest, devices, counts);
  };
  EXPECT_TRUE(run("[{at: 59s, kind: rtc_loss, nodes: [1]}]").complete());
  const Result broken = run("[]");
  EXPECT_NE(broken.error.find("device 1 at 60."), std::string::npos) << broken.error;
  EXPECT_EQ(std::chrono::floor<std::chrono::seconds>(broken.simulated), std::chrono::seconds{60});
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
