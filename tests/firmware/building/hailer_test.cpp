#include "building/hailer.h"

#include <gtest/gtest.h>

#include <vector>

#include "firmware/building/fixtures.h"

namespace magpie::building {
namespace {

using core::EventKind;
using core::seconds;
using Radio = core::RadioCommand::Kind;

struct Neighbour {
  explicit Neighbour(std::uint16_t id) : bench(testing::chip_config(id, 5)) {}

  bool hear(const TimeOffer& time, Duration now, bool content = false) {
    core::Turn turn = bench.turn(now, 3600, EventKind::wake);
    bench.event.frame = encode(Hail{time});
    return hailer.follow(turn, content, true);
  }
  /// The times at which it hails, to the second.
  std::vector<std::int64_t> hails_until(Duration end, std::uint16_t millivolts = 3600) {
    std::vector<std::int64_t> times;
    for (Duration now = seconds(1); now < end; now = now + seconds(1)) {
      core::Turn turn = bench.turn(now, millivolts, EventKind::timeout);
      hailer.follow(turn, false, true);
      if (!hailer.busy()) hailer.hail_if_due(turn, true);
      if (bench.commands.radio.kind == Radio::send_wake) times.push_back(now / seconds(1));
    }
    return times;
  }
  void start() {
    core::Turn turn = bench.turn({});
    hailer.start(turn);
  }

  core::testing::Bench bench;
  Plan plan{bench.config};
  Timeline timeline{bench.config, plan};
  AirtimeBudget budget{bench.config};
  Hailer hailer{plan, timeline, budget};
};

TEST(Hailer, TakesBetterTimeUnlessItIsContent) {
  const TimeOffer sinks{123'456, {0}, {0}};
  Neighbour content(2), searching(3);
  EXPECT_FALSE(content.hear(sinks, seconds(10), true));
  EXPECT_TRUE(content.timeline.alone());
  EXPECT_TRUE(searching.hear(sinks, seconds(10)));
  EXPECT_TRUE(searching.timeline.agrees(sinks, {seconds(10) - searching.bench.timing.wake_latency}));
}

TEST(Hailer, AnswersWorseTimeOnTheMainRadio) {
  Neighbour member(2);
  member.timeline.take({1000, {0}, {0}}, {}, {0});
  member.hear({0, {4}, {Standing::kAlone}}, seconds(10));
  ASSERT_TRUE(member.hailer.busy());
  core::Turn turn = member.bench.turn(seconds(10) + member.plan.answer_spread);
  member.hailer.follow(turn, false, true);
  EXPECT_EQ(decode<Answer>(member.bench.commands.radio.frame).value().time.origin, core::kSinkId);
  EXPECT_FALSE(member.hailer.busy());
}

TEST(Hailer, HailsEverLessOftenAndNotOnALowStore) {
  Neighbour alone(2);
  alone.start();
  const std::vector<std::int64_t> times = alone.hails_until(seconds(20'000));
  ASSERT_GE(times.size(), 7U);
  for (std::size_t i = 1; i < times.size(); ++i) {
    const std::int64_t gap = 75 << (i < 4 ? i : 6);  // After four, it takes itself to be alone.
    EXPECT_GE(times[i] - times[i - 1], gap / 2) << i;
    EXPECT_LE(times[i] - times[i - 1], gap + 1) << i;
  }
  Neighbour low(2);
  low.start();
  EXPECT_TRUE(low.hails_until(seconds(1000), 3249).empty());
}

TEST(Hailer, LeavesOutNewsThatANeighbourHasJustSpread) {
  for (const bool forestalled : {false, true}) {
    Neighbour member(2);
    member.timeline.take({1000, {0}, {0}}, {}, {0});
    core::Turn turn = member.bench.turn({});
    member.hailer.announce(turn);
    if (forestalled) member.hear(member.timeline.offer({}), member.bench.timing.wake_latency);
    EXPECT_EQ(member.hails_until(seconds(1000)).size(), forestalled ? 0U : 1U);
  }
}

}  // namespace
}  // namespace magpie::building
