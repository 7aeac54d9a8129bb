// The promises of core/port.h and node/messages.h, checked through real actors with scripted firmware.
#include "shard/worker.h"

#include <gtest/gtest.h>

#include <thread>

#include "node/fixtures.h"
#include "node/random.h"

namespace magpie::node {
namespace {

std::vector<Record> run_until(Worker& worker, Nanos horizon, std::vector<Input> inputs = {}) {
  Report report;
  worker.grant({{at(horizon)}, std::move(inputs)});
  worker.collect(report);
  return report.records;
}

using core::Commands;
using core::Event;
using core::EventKind;
using Change = record::PowerChange::Kind;
using RadioKind = core::RadioCommand::Kind;

constexpr std::array<std::uint8_t, 100> kZeroes{};
constexpr core::StorageCommand kBackupWrite{core::StorageCommand::Kind::write_backup, 0, kZeroes};

/// One device, and the events that its firmware saw.
class OneDevice : public testing::Test {
 protected:
  void start(const HarvestSpec& harvest, const Script& script) {
    DeviceSpec spec = scripted_device(harvest, script);
    spec.tap = [this](const Event& event, const Commands&) { events.push_back(event); };
    worker = std::make_unique<Worker>(std::vector{spec}, 1);
  }
  /// Gives these commands at boot, and none later.
  void start_with(const Commands& first) {
    start(AlwaysReady{}, [first](const Event& event, Commands& commands) {
      if (event.kind == EventKind::boot) commands = first;
    });
  }
  [[nodiscard]] std::vector<EventKind> kinds() const {
    std::vector<EventKind> seen;
    for (const Event& event : events) seen.push_back(event.kind);
    return seen;
  }

  std::vector<Event> events;
  std::unique_ptr<Worker> worker;
};

TEST_F(OneDevice, RadioStartsOneEventTimeAfterBoot) {
  start_with({.radio = {.kind = RadioKind::send_packet}});
  const auto sent = only<record::Transmit>(run_until(*worker, 1s));
  ASSERT_EQ(sent.size(), 1);
  EXPECT_EQ(sent[0].first, at(2ms));
  EXPECT_EQ(sent[0].second.start, at(2300us));
  EXPECT_EQ(sent[0].second.end, at(3320us));
  EXPECT_EQ(events.at(0).now, local_ms(2));
  EXPECT_TRUE(events.at(0).clock_failed);
}

TEST_F(OneDevice, WithNoHarvestNothingEverHappens) {
  start(ConstantHarvest{}, {});
  Report report;
  worker->grant({{at(1ns)}, {}});
  worker->collect(report);
  EXPECT_TRUE(report.records.empty());
  EXPECT_EQ(report.next_event, kEndOfTime);
}

TEST_F(OneDevice, HeldEventsKeepTheirStamps) {
  start(AlwaysReady{}, [](const Event& event, Commands& commands) {
    if (event.kind != EventKind::alarm) commands.alarm = local_ms(3);
    if (event.kind != EventKind::boot) return;
    commands.radio = {.kind = RadioKind::receive, .window = core::milliseconds(5)};
    commands.storage[0] = kBackupWrite;
  });
  run_until(*worker, 1s, {{at(4ms), {1}, input::Packet{{.size = 7}}}});
  ASSERT_EQ(kinds(), (std::vector{EventKind::boot, EventKind::packet, EventKind::alarm}));
  EXPECT_EQ(events[1].frame.size, 7);
  EXPECT_EQ(events[1].stamp, local_ms(4));
  EXPECT_EQ(events[1].now.since_zero.us, 4550);
  EXPECT_EQ(events[2].stamp, local_ms(3));
  EXPECT_EQ(events[2].now.since_zero.us, 4850);
}

TEST_F(OneDevice, WindowTimesOutAndTakesNoLatePacket) {
  start_with({.radio = {.kind = RadioKind::receive, .window = core::milliseconds(5)}});
  run_until(*worker, 1s, {{at(7301us), {1}, input::Packet{}}});
  ASSERT_EQ(kinds(), (std::vector{EventKind::boot, EventKind::timeout}));
  EXPECT_EQ(events[1].now.since_zero.us, 7300);
}

TEST_F(OneDevice, WatchIsLevelTriggered) {
  start_with({.watch_above = core::Millivolts{3000}});
  run_until(*worker, 1s);
  ASSERT_EQ(kinds(), (std::vector{EventKind::boot, EventKind::threshold}));
  EXPECT_EQ(events[1].now.since_zero.us, 2300);
}

TEST_F(OneDevice, BrownoutInMidFrameDestroysTheFirmware) {
  start(ConstantHarvest{{500'000}}, [](const Event& event, Commands& commands) {
    commands.alarm = event.now;
    commands.radio.kind = RadioKind::send_packet;
  });
  const auto records = run_until(*worker, 2500ms);
  const auto power = only<record::PowerChange>(records);
  ASSERT_EQ(power.size(), 4);
  EXPECT_EQ(power[1].second.kind, Change::brownout);
  EXPECT_EQ(power[2].second.voltage.value, 3400);
  const auto sent = only<record::Transmit>(records);
  EXPECT_EQ(std::count_if(sent.begin(), sent.end(),
                          [&](const auto& frame) {
                            return frame.second.start < power[1].first && power[1].first < frame.second.end;
                          }),
            1);
  const auto statuses = only<record::StatusChange>(records);
  EXPECT_EQ(std::count_if(statuses.begin(), statuses.end(),
                          [](const auto& change) { return change.second.status.slot == 1; }),
            2);
  EXPECT_TRUE(imbalance(worker->snapshot(at(2500ms)).at(0)) == Energy{});
}

TEST_F(OneDevice, CutWriteLeavesAPrefixAndNoStatus) {
  std::vector<std::uint8_t> backup;
  start(AlwaysReady{}, [&](const Event& event, Commands& commands) {
    backup.assign(event.backup.begin(), event.backup.end());
    commands.storage[0] = kBackupWrite;
  });
  const auto records = run_until(*worker, 1s, {{at(0s), {1}, input::CutNextWrite{0.25}}});
  const auto commits = only<record::Commit>(records);
  ASSERT_EQ(commits.size(), 2);
  EXPECT_TRUE(commits[0].second.torn);
  EXPECT_EQ(commits[0].second.bytes, 25);
  EXPECT_FALSE(commits[1].second.torn);
  EXPECT_EQ(std::count(backup.begin(), backup.begin() + 25, 0), 25);
  EXPECT_LT(std::count(backup.begin() + 25, backup.end(), 0), 10);
  const auto statuses = only<record::StatusChange>(records);
  ASSERT_EQ(statuses.size(), 1);
  EXPECT_EQ(statuses[0].first, commits[1].first);
}

TEST(Worker, AStatusThatIsStillToBeStoredIsShownOnlyOnceItIs) {
  struct StoresLate final : core::Firmware {
    void handle(const Event& event, Commands& commands) override {
      unsaved = event.kind == EventKind::boot;
      if (unsaved) commands.alarm = event.now;
      if (!unsaved) commands.storage[0] = kBackupWrite;
    }
    [[nodiscard]] core::Status status() const override { return {.slot = 1, .unsaved = unsaved}; }
    bool unsaved = false;
  };
  DeviceSpec spec = scripted_device(AlwaysReady{});
  spec.firmware = [](const core::Config&) { return std::make_shared<StoresLate>(); };
  Worker worker({spec}, 1);
  const auto records = run_until(worker, 1s);
  const auto shown = only<record::StatusChange>(records);
  ASSERT_EQ(shown.size(), 1);
  EXPECT_EQ(shown[0].first, only<record::Commit>(records).at(0).first);
}

TEST_F(OneDevice, ClockLossResetsAtOnceButAnOutageKeepsTheClock) {
  start_with({.storage = {{{core::StorageCommand::Kind::clear_clock_failure}}}});
  run_until(*worker, 10s,
            {{at(1s), {1}, input::Supply{false}},
             {at(2s), {1}, input::Supply{true}},
             {at(3s), {1}, input::ClockLoss{}}});
  ASSERT_EQ(events.size(), 3);
  EXPECT_FALSE(events[1].clock_failed);
  EXPECT_EQ(events[1].now, local_ms(2002));
  EXPECT_TRUE(events[2].clock_failed);
  EXPECT_EQ(events[2].now, local_ms(2));
}

TEST_F(OneDevice, LongOutageDrainsTheReservoir) {
  start_with({.storage = {{{core::StorageCommand::Kind::clear_clock_failure}}}});
  const auto lost = only<record::ClockLost>(
      run_until(*worker, 31h, {{at(1s), {1}, input::Supply{false}}, {at(30h), {1}, input::Supply{true}}}));
  ASSERT_EQ(lost.size(), 1);
  EXPECT_NEAR(to_seconds(lost[0].first) / 3600, 26.88, 0.01);
  EXPECT_TRUE(events.at(1).clock_failed);
}

TEST_F(OneDevice, LatchedWakeOutlivesListeningButNotPower) {
  start_with({.alarm = local_ms(50), .listen = core::WakePattern{7}});
  const auto records = run_until(*worker, 1s,
                                 {{at(140ms), {1}, input::Wake{{.size = 8}, at(27ms)}},
                                  {at(300ms), {1}, input::ClockLoss{}},
                                  {at(400ms), {1}, input::Wake{{.size = 8}, at(287ms)}}});
  ASSERT_EQ(kinds(), (std::vector{EventKind::boot, EventKind::alarm, EventKind::wake, EventKind::boot,
                                  EventKind::alarm}));
  EXPECT_GE(events[2].now.since_zero.us, 140'000);
  EXPECT_LE(events[2].now.since_zero.us, 140'200);
  EXPECT_EQ(only<record::Listen>(records).size(), 4);
}

TEST_F(OneDevice, AnAlarmOrAWindowsEndWithinAWakesJitterChangesNothing) {
  const auto stamps = [&](core::LocalTime alarm, Nanos horizon) {
    events.clear();
    start_with({.alarm = alarm, .listen = core::WakePattern{7}});
    run_until(*worker, horizon, {{at(140ms), {1}, input::Wake{{.size = 8}, at(27ms)}}});
    for (const Event& event : events) EXPECT_LT(std::chrono::microseconds{event.now.since_zero.us}, horizon);
    run_until(*worker, 1s);
    std::vector<std::pair<EventKind, std::int64_t>> seen;
    for (const Event& event : std::span(events).subspan(1))
      seen.emplace_back(event.kind, event.stamp.since_zero.us);
    return seen;
  };
  const auto alone = stamps(core::kNever, 1s);
  ASSERT_EQ(alone.size(), 1);
  ASSERT_GT(alone[0].second, 140'002);
  EXPECT_EQ(stamps(core::kNever, 140'001us), alone);
  EXPECT_EQ(stamps({core::microseconds(140'001)}, 1s),
            (decltype(alone){{EventKind::alarm, 140'001}, alone[0]}));
}

TEST_F(OneDevice, FirmwareBugNamesItsDevice) {
  start_with({.radio = {.kind = RadioKind::send_wake, .frame = {.size = 9}}});
  try {
    run_until(*worker, 1s);
    FAIL();
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "device 1 at 0.002000 s: frame too long for its radio");
  }
}

TEST_F(OneDevice, RefusesInputsThatAreLateOrForOthers) {
  start_with({});
  run_until(*worker, 1s);
  EXPECT_THROW(run_until(*worker, 2s, {{at(999ms), {1}, input::ClockLoss{}}}), std::invalid_argument);
  EXPECT_THROW(run_until(*worker, 2s, {{at(1s), {2}, input::ClockLoss{}}}), std::invalid_argument);
}

/// Forty devices that send, sense and write at random until they brown out.
std::vector<std::int64_t> history(unsigned threads, Nanos window, bool snapshots) {
  std::vector<DeviceSpec> devices;
  for (std::uint16_t id = 0; id < 40; ++id) {
    const auto restless = [](const Event& event, Commands& commands) {
      Random random(event.now.since_zero.us, event.sensor, "test");
      commands.alarm = event.now + core::microseconds(random.between(0, 100'000));
      commands.radio = {.kind = static_cast<RadioKind>(random.below(4)), .window = core::milliseconds(11)};
      commands.sample_sensor = true;
      if (random.chance(0.3)) commands.storage[0] = kBackupWrite;
    };
    devices.push_back(scripted_device(ScenarioHarvest{Scenario::stairs, Power{100'000} * 1s}, restless, id));
  }
  Worker worker(std::move(devices), threads);
  std::vector<Record> records;
  for (Nanos horizon = window; horizon <= 5s; horizon += window) {
    const auto more = run_until(worker, horizon);
    records.insert(records.end(), more.begin(), more.end());
    if (snapshots) worker.snapshot(at(horizon));
  }
  std::stable_sort(records.begin(), records.end(), [](const Record& a, const Record& b) {
    return std::pair(a.time, a.device) < std::pair(b.time, b.device);
  });
  std::vector<std::int64_t> flat;
  for (const Record& record : records) {
    flat.insert(flat.end(), {record.time.time_since_epoch().count(), record.device.value,
                             static_cast<std::int64_t>(record.what.index())});
  }
  for (const DeviceSnapshot& meters : worker.snapshot(at(5s))) {
    EXPECT_TRUE(imbalance(meters) == Energy{});
    flat.push_back(static_cast<std::int64_t>(meters.stored_delta.attojoules));
  }
  return flat;
}

TEST(Worker, ThreadsWindowsSnapshotsAndOtherWorkersChangeNothing) {
  const auto reference = history(1, 5s, false);
  EXPECT_GT(reference.size(), 10'000);
  std::vector<std::int64_t> beside;
  std::thread other([&] { beside = history(1, 1ms, false); });
  EXPECT_TRUE(history(3, 100ms, true) == reference);
  other.join();
  EXPECT_TRUE(beside == reference);
}

}  // namespace
}  // namespace magpie::node
