#include "building/custody.h"

#include <gtest/gtest.h>

#include "building/airtime_budget.h"
#include "firmware/building/fixtures.h"

namespace magpie::building {
namespace {

using core::seconds;

/// Reporter 2, with readings in flash and perhaps cargo from reporter 9.
struct Holder {
  Holder() { log.open(memory.flash, false); }

  void sense(int count) {
    for (; count > 0; --count) {
      now = now + plan.period;
      log.add(7, {now});
      core::Turn turn = bench.turn(now);
      log.store(turn);
    }
  }
  void take(std::uint32_t first) {
    custody.take({.sender = {9}, .runs = {Run{{9}, {.first = first, .age = 50, .count = 1}}}}, {now});
  }
  /// Sends what has not been passed on, and gets this answer.
  Bundle exchange(const Receipt& receipt) {
    Bundle bundle;
    const Custody::Mark from = custody.passed_on();
    custody.confirm(receipt, from, custody.load(bundle, from, true, {now}));
    return bundle;
  }

  core::testing::Bench bench{testing::chip_config(2, 10)};
  core::testing::Memory memory;
  Plan plan{bench.config};
  ReadingLog log;
  Custody custody{bench.config, plan, log};
  Duration now;
};

Receipt from_relay(std::uint16_t relay, std::uint32_t session, std::uint32_t ticket, std::uint32_t arrived) {
  return {.relay = {relay}, .session = session, .ticket = ticket, .arrived = arrived};
}

TEST(Custody, KeepsWhatARelayHasUntilASinkHasIt) {
  Holder holder;
  holder.sense(2);
  holder.take(40);
  const Bundle bundle = holder.exchange(from_relay(5, 1, 10, 0));
  EXPECT_EQ(bundle.runs[0].batch.count, 2);
  EXPECT_EQ(bundle.runs[1].source, NodeId{9});
  EXPECT_EQ(holder.exchange(from_relay(5, 1, 10, 9)).runs[0].batch.count, 0);
  EXPECT_EQ(holder.log.size(), 2U);
  EXPECT_EQ(holder.custody.cargo(), 1U);
  holder.exchange(from_relay(5, 1, 10, 10));
  EXPECT_EQ(holder.log.size(), 0U);
  EXPECT_EQ(holder.custody.arrived().cargo, holder.custody.ticket());
}

TEST(Custody, SendsAllAgainToAParentThatHasRestartedOrIsAnother) {
  for (const Receipt& later : {from_relay(5, 2, 99, 99), from_relay(6, 1, 99, 99)}) {
    Holder holder;
    holder.sense(2);
    holder.exchange(from_relay(5, 1, 10, 0));
    holder.sense(1);
    holder.exchange(later);
    EXPECT_EQ(holder.log.size(), 3U);
    EXPECT_EQ(holder.exchange(later).runs[0].batch.count, 3);
    EXPECT_EQ(holder.log.size(), 0U);
  }
}

TEST(Custody, ARefusedBundleIsSentAgainAndARepeatedOneIsTakenOnce) {
  Holder holder;
  holder.take(40);
  holder.take(40);
  holder.now = seconds(100);
  holder.exchange({.relay = {5}, .refused = true});
  const Bundle bundle = holder.exchange({});
  EXPECT_EQ(Batch::kAgeUnit * bundle.runs[0].batch.age, seconds(110));
  EXPECT_EQ(bundle.runs[1].batch.count, 0);
  EXPECT_EQ(holder.custody.cargo(), 0U);
}

TEST(Custody, AReadingThatIsDroppedOnItsWayReleasesNoOther) {
  Holder holder;
  holder.sense(1);
  holder.exchange(from_relay(5, 1, 10, 0));
  holder.sense(1);
  holder.custody.drop_oldest();
  holder.custody.confirm(from_relay(5, 1, 10, 10), {}, {});
  EXPECT_EQ(holder.log.size(), 1U);
}

TEST(AirtimeBudget, NoHourPassesTheLimitHoweverOftenTheDeviceRestarts) {
  for (const int life_s : {7, 400, 1'000'000}) {
    core::Config config = testing::chip_config(0, 10);
    config.site.duty_cycle_ppm = 10'000;
    core::testing::Bench bench(config);
    AirtimeBudget budget(config);
    // It has saved for an hour, and then sends all that it may.
    Duration sent;
    for (int tenth = 36'000; tenth < 72'000; ++tenth) {
      core::Turn turn = bench.turn(core::milliseconds(100) * tenth);
      if (tenth % (life_s * 10) == 5) budget.start(turn.now());
      for (int burst = 0; burst < 400 && budget.allows_packet(turn.now()); ++burst) {
        send(turn, {});
        budget.pay(turn);
        sent = sent + config.packet_airtime;
      }
    }
    EXPECT_LE(sent, seconds(36) * 99 / 100) << life_s;
    EXPECT_GE(sent, seconds(36) * 8 / 10) << life_s;
  }
}

}  // namespace
}  // namespace magpie::building
