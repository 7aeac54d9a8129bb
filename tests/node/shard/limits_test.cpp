// How far a device runs, by the receivers that it has on.
#include <gtest/gtest.h>

#include "node/fixtures.h"
#include "shard/worker.h"

namespace magpie::node {
namespace {

constexpr core::WakePattern kPattern{7};
/// Of the paper's profile: T_resp less the jitter.
constexpr Nanos kWakeDelay = 113ms - 100us;

/// A device with an event every 10 ms, to whose commands `script` adds.
class Ticking {
 public:
  explicit Ticking(const Script& script)
      : worker_({scripted_device(AlwaysReady{},
                                 [script](const core::Event& event, core::Commands& commands) {
                                   commands.alarm = local_ms(event.now.since_zero.us / 10'000 * 10 + 10);
                                   script(event, commands);
                                 })},
                1) {}

  /// Returns the first event that it did not run.
  TrueTime run(Nanos horizon, Nanos wake_quiet, Nanos lead, std::vector<Input> inputs = {}) {
    Report report;
    worker_.grant({{at(horizon), at(wake_quiet), at(lead)}, std::move(inputs), true});
    worker_.collect(report);
    return report.next_event;
  }

 private:
  Worker worker_;
};

TEST(RunLimit, WithBothReceiversOffADeviceRunsToItsLead) {
  Ticking device([](const core::Event&, core::Commands&) {});
  EXPECT_EQ(device.run(1ms, 1ms, 995ms), at(1s));
}

TEST(RunLimit, AListeningDeviceRunsUntilAnUnseenWakeCouldTakeEffect) {
  Ticking device([](const core::Event&, core::Commands& commands) { commands.listen = kPattern; });
  // It began to listen at 2 ms, so no earlier frame counts.
  static_assert(2ms + kWakeDelay > 110ms && 2ms + kWakeDelay < 120ms);
  EXPECT_EQ(device.run(1ms, 1ms, 1s), at(120ms));
  EXPECT_EQ(device.run(2ms, 300ms - kWakeDelay, 1s), at(300ms));
  EXPECT_EQ(device.run(2ms, 300ms - kWakeDelay + 1ns, 1s), at(310ms));
}

TEST(RunLimit, AFrameMayStillBeOnItsWayAfterTheListeningHasEnded) {
  Ticking device([](const core::Event& event, core::Commands& commands) {
    if (event.now < local_ms(50)) commands.listen = kPattern;
  });
  EXPECT_EQ(device.run(1ms, 50ms, 1s), at(170ms));
  EXPECT_EQ(device.run(2ms, 50ms + 1ns, 1s), at(1s));
}

TEST(RunLimit, AnOpenWindowHoldsADeviceAtTheHorizon) {
  Ticking device([](const core::Event& event, core::Commands& commands) {
    if (event.now == local_ms(200))
      commands.radio = {.kind = core::RadioCommand::Kind::receive, .window = core::milliseconds(100)};
  });
  EXPECT_EQ(device.run(1ms, 1ms, 1s), at(210ms));
  EXPECT_EQ(device.run(235ms, 235ms, 1s), at(240ms));
  EXPECT_EQ(device.run(246ms, 246ms, 1s, {{at(245ms), {1}, input::Packet{}}}), at(1s));
}

TEST(RunLimit, AnInputThatBreaksThePromiseIsRefused) {
  Ticking device([](const core::Event&, core::Commands&) {});
  device.run(1ms, 1ms, 1s);
  EXPECT_THROW(device.run(2ms, 2ms, 1s, {{at(500ms), {1}, input::ClockLoss{}}}), std::runtime_error);
}

}  // namespace
}  // namespace magpie::node
