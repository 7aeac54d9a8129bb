// Running the reporters on a second thread changes no finding.
#include <gtest/gtest.h>

#include <array>

#include "findings.h"
#include "node/plain_firmware.h"
#include "shard/tandem.h"

namespace magpie::run {
namespace {

manifest::Manifest busy() {
  return manifest::load_text(
      "{duration: 6min, reporters: 100, harvest: {power: 2mW}, sink: {always_ready: true}, "
      "faults: [{at: 4min, kind: rtc_loss, nodes: [3, 7]}]}");
}

TEST(Tandem, FindsWhatOneThreadDoes) {
  const manifest::Manifest site =
      manifest::load_file(MAGPIE_SOURCE_DIR "/tests/fuzz/corpus/manifest_text/site.yaml", {});
  for (const manifest::Manifest& manifest : {stormy("1"), stormy("2"), stormy("3"), busy(), site}) {
    const std::string expected = findings(manifest, emulate(manifest));
    for (const Bookkeeping bookkeeping : {Bookkeeping::in_step, Bookkeeping::aside}) {
      const unsigned threads = bookkeeping == Bookkeeping::aside ? 2 : 3;
      EXPECT_EQ(findings(manifest, emulate_in_tandem(manifest, {.bookkeeping = bookkeeping}, threads)),
                expected);
    }
  }
}

/// Reads the meters at random times, having said when if `announces`.
class Meterman final : public Control {
 public:
  explicit Meterman(bool announces) : announces_(announces) {}
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (emulation.now() == next_) {
      ++(emulation.caught_up() ? readings : refusals);
      if (emulation.caught_up()) emulation.snapshot();
      next_ += Nanos{random_.between(1, Nanos{std::chrono::seconds{2}}.count())};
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

TEST(Tandem, NoDeviceRunsPastAnAnnouncedHalt) {
  const manifest::Manifest manifest = busy();
  const std::string expected = findings(manifest, emulate(manifest));
  for (const bool announces : {true, false}) {
    Meterman meterman(announces);
    EXPECT_EQ(findings(manifest, emulate_in_tandem(manifest, {.controls = {&meterman}})), expected);
    EXPECT_EQ(meterman.refusals == 0, announces);
    // At most two seconds apart.
    EXPECT_GE(meterman.readings + meterman.refusals, 180U);
  }
}

TEST(Tandem, AReporterThatThrowsBreaksTheRunAndIsNamed) {
  const manifest::Manifest manifest = busy();
  std::vector<node::DeviceSpec> reporters = device_specs(manifest);
  reporters[5].firmware = node::firmware_factory<Doomed>();
  const std::vector<node::DeviceSpec> sinks{reporters.front()};
  reporters.erase(reporters.begin());
  node::Tandem tandem(sinks, reporters, 2);
  const Result broken = emulate(manifest, std::array<node::Shard*, 1>{&tandem});
  EXPECT_EQ(broken.ending, Ending::broken);
  EXPECT_NE(broken.error.find("device 5 at 60."), std::string::npos) << broken.error;
}

}  // namespace
}  // namespace magpie::run
