#include "building/timeline.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <random>

#include "firmware/building/fixtures.h"

namespace magpie::building {
namespace {

using core::milliseconds;
using core::seconds;
using testing::chip_config;

struct Follower {
  explicit Follower(std::uint16_t id = 2) : config(chip_config(id, 150)) {}

  [[nodiscard]] TimeOffer offer(Duration phase, std::uint16_t origin = 0, std::uint8_t standing = 0) const {
    return {static_cast<std::uint32_t>(phase % plan.repeat / plan.phase_unit), {origin}, {standing}};
  }

  core::Config config;
  Plan plan{config};
  Timeline timeline{config, plan};
};

TEST(Plan, NoTwoExchangesOfOneTimelineOverlap) {
  for (const int reporters : {1, 2, 20, 150, 1000, 8191}) {
    for (const int period : {1, 300, 86'400}) {
      const Plan plan(chip_config(1, static_cast<std::uint16_t>(reporters), seconds(period)));
      for (int id = 1; id <= reporters; id += 1 + reporters / 200) {
        for (int round = 0; round < Plan::kRounds; ++round) {
          const Duration start = plan.slot_offset({static_cast<std::uint16_t>(id)}, round);
          ASSERT_GE(start, plan.slot * (id - 1));
          ASSERT_LE(start + plan.exchange + plan.margin * 2, plan.slot * id);
        }
      }
    }
  }
}

TEST(Timeline, ADayOfConfirmationsKeepsThePhaseThroughANight) {
  std::mt19937 random(1);
  for (const int ppm : {-40, -7, 0, 23, 40}) {
    Follower device;
    const auto truth = [&](Duration local) { return seconds(1234) + local + local * ppm / 1'000'000; };
    Duration now;
    for (; now < seconds(36'000); now = now + seconds(300)) {
      const Duration noise{static_cast<std::int64_t>(random() % 10'001) - 5000};
      device.timeline.take(device.offer(truth(now) + noise), {now}, core::kSinkId);
    }
    const Duration morning = now + seconds(50'400);
    // The last reading's 5 ms, and 10 ms in 10 h for 14 h more.
    const Duration error = device.timeline.phase({morning}) - truth(morning) % device.plan.repeat;
    EXPECT_LE(std::abs(error.us), 5000 + 14'300) << ppm;
    EXPECT_TRUE(device.timeline.agrees(device.offer(truth(morning)), {morning}));
  }
}

TEST(Timeline, FollowsAStepInTheDriftWithinOneRoundAndForgetsItsRateAtAJump) {
  Follower device;
  Duration now;
  for (; now <= seconds(36'000); now = now + seconds(300))
    device.timeline.take(device.offer(now), {now}, {0});
  device.timeline.take(device.offer(now + milliseconds(60)), {now}, {0});
  now = now + seconds(300);
  EXPECT_TRUE(device.timeline.agrees(device.offer(now + milliseconds(120)), {now}));

  device.timeline.take(device.offer(seconds(7)), {now}, {0});
  const Duration error = device.timeline.phase({now + seconds(1000)}) - seconds(1007);
  EXPECT_LE(std::abs(error.us), device.plan.phase_unit.us);
}

TEST(Timeline, AChildMeetsItsRelaysWindowWhileANewRateTravelsAlongAChain) {
  // Every reporter's crystal slows by 40 ppm at once. The furthest is confirmed first in each round.
  constexpr Duration kRound = seconds(3600);
  std::array<Follower, 12> chain;
  Duration worst;
  for (int round = 0; round < 60; ++round) {
    const LocalTime now{kRound * round};
    const Duration truth = now.since_zero + kRound * std::max(0, round - 30) * 40 / 1'000'000;
    for (std::size_t hop = chain.size() - 1; hop > 0; --hop) {
      const Timeline& relay = chain.at(hop - 1).timeline;
      Timeline& child = chain.at(hop).timeline;
      const Receipt receipt{.relay{static_cast<std::uint16_t>(hop)}, .clock = relay.clock(now)};
      child.take_from_relay(relay.offer(now), now, receipt);
      const Duration apart = child.slot({9}, now + kRound) - relay.slot({9}, now + kRound);
      worst = std::max({worst, apart, Duration{} - apart});
    }
    chain.front().timeline.take(chain.front().offer(truth), now, core::kSinkId);
  }
  // A relay's rate is cut to its unit, and its time to the phase's.
  EXPECT_LE(worst, (kRound + chain.front().plan.cycle) * RelayClock::kRateUnitPpb / 1'000'000'000 +
                       chain.front().plan.phase_unit * 2);
}

TEST(Timeline, KeepsWhatItKnowsOfItsRateThroughAChangeOfParent) {
  Follower device;
  Duration now;
  for (; now <= seconds(36'000); now = now + seconds(300))
    device.timeline.take(device.offer(now), {now}, {0});
  const Duration doubt = device.timeline.uncertainty(device.timeline.taken() + seconds(50'000));
  device.timeline.take_from_relay(device.offer(now + milliseconds(60), 0, 3), {now}, {.relay{7}});
  EXPECT_EQ(device.timeline.uncertainty({now + seconds(50'000)}), doubt);
  EXPECT_EQ(device.timeline.clock({now}).rate, 0);
}

TEST(Timeline, OfTwoThatDisagreeExactlyOneGivesWay) {
  std::mt19937 random(2);
  const auto standing = [&] { return std::array<std::uint8_t, 5>{0, 1, 9, 253, 254}.at(random() % 5); };
  for (int trial = 0; trial < 500; ++trial) {
    Follower a(7), b(8);
    const LocalTime now{seconds(100)};
    a.timeline.take(a.offer(seconds(1), random() % 2, standing()), now, {0});
    b.timeline.take(b.offer(seconds(2 + random() % 4000), random() % 2, standing()), now, {0});
    const bool a_yields = a.timeline.rank(b.timeline.offer(now), now) == Timeline::Rank::better;
    const bool b_yields = b.timeline.rank(a.timeline.offer(now), now) == Timeline::Rank::better;
    ASSERT_NE(a_yields, b_yields) << trial;
  }
}

TEST(Timeline, ANewcomerNeverMovesThoseWhoShareATime) {
  Follower newcomer(1), member(9);
  const LocalTime now{seconds(100)};
  member.timeline.take(member.offer(seconds(5), 7, Standing::kAlone), now, Timeline::kStranger);
  EXPECT_EQ(member.timeline.rank(newcomer.timeline.offer(now), now), Timeline::Rank::worse);
  EXPECT_EQ(newcomer.timeline.rank(member.timeline.offer(now), now), Timeline::Rank::better);
}

}  // namespace
}  // namespace magpie::building
