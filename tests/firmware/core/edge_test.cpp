#include "core/edge.h"

#include <gtest/gtest.h>

#include "firmware/core/bench.h"

namespace magpie::core::testing {
namespace {

TEST(Edge, TurnsSuspectAfterRmaxMissesAndExpiresAfterLmaxHandshakes) {
  Bench bench;
  Turn turn = bench.turn({});
  Edge edge{.peer = {1}};
  for (int failures = 0; failures <= 27; ++failures) {
    ASSERT_EQ(edge.suspect(bench.config), failures >= 3);
    ASSERT_EQ(edge.expired(bench.config), failures >= 3 + 3 * Edge::kCallsPerHandshake);
    edge.failed(turn, {});
  }
  edge.succeeded(turn, seconds(120));
  EXPECT_FALSE(edge.suspect(bench.config));
  EXPECT_GE(edge.call_at(false), LocalTime{seconds(120)});
  EXPECT_LT(edge.call_at(true), LocalTime{seconds(1)});
}

TEST(Edge, RepeatedBrownoutsDoNotPostponeItsHeartbeat) {
  Bench bench;
  Edge edge{.peer = {1}, .heartbeat_at = {seconds(1150)}};
  for (int second = 1000; second < 1200; second += 10) {
    std::array<std::uint8_t, 4> record{};
    BitWriter writer(record);
    const HeartbeatCoder coder(bench.timing, {seconds(second)});
    edge.save(coder, writer);
    BitReader reader(record);
    edge = {.peer = {1}};
    edge.load(coder, reader);
    ASSERT_EQ(edge.heartbeat_at <= LocalTime{seconds(second + 5)}, second >= 1140) << second;
  }
}

}  // namespace
}  // namespace magpie::core::testing
