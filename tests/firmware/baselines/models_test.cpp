// Holds Find's delays and Bonito's models to their authors' values, and to what they should converge to.
#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "baselines/charge_model.h"
#include "baselines/find.h"
#include "baselines/packet.h"
#include "support/chance.h"

namespace magpie::baselines {
namespace {

using Family = ChargeModel::Family;

TEST(Find, ProbabilityFollowsTheAuthorsTable) {
  for (const auto& [slots, p] : {std::array{10.0, 0.524},
                                 {25, 0.304},
                                 {50, 0.197},
                                 {100, 0.128},
                                 {250, 0.0706},
                                 {500, 0.0450},
                                 {1000, 0.0285},
                                 {2000, 0.0180}}) {
    EXPECT_NEAR(find_probability(slots), p, p * 0.011) << slots;
  }
}

TEST(Find, ProbabilityStaysUsableBeyondTheTable) {
  EXPECT_LT(find_probability(0), 1);
  EXPECT_NEAR(find_probability(1e12), 0.015, 0.001);
}

TEST(Find, DelayIsGeometricFromZero) {
  std::uint32_t counter = 0;
  double total = 0;
  int immediate = 0;
  for (int i = 0; i < 20'000; ++i) {
    const std::int64_t delay = find_delay(100, [&] { return core::scramble(++counter); });
    total += static_cast<double>(delay);
    immediate += delay == 0 ? 1 : 0;
  }
  const double p = find_probability(100);
  EXPECT_TRUE(test::likely(total, 20'000 * (1 - p) / p, 20'000 * (1 - p) / (p * p)));
  EXPECT_TRUE(test::binomial(immediate, 20'000, p));
}

void expect_authors_intervals(Family second, const std::array<double, 5>& intervals) {
  ChargeModel a;
  ChargeModel b(second);
  int k = 0;
  const auto* expected = intervals.begin();
  for (const int updates : {0, 10, 100, 500, 999}) {
    for (; k < updates; ++k) {
      a.learn(0.8 + 0.01 * (7 * k % 11 - 5));
      b.learn(0.5 + 0.05 * (5 * k % 13 - 6));
    }
    EXPECT_NEAR(connection_interval(a, b), *expected, *expected * 0.01) << updates;
    ++expected;
  }
}

TEST(Bonito, TwoNormalModelsGiveTheAuthorsIntervals) {
  expect_authors_intervals(Family::normal, {1.026, 1.333, 1.347, 0.953, 0.940});
}

TEST(Bonito, NormalAndExponentialGiveTheAuthorsIntervals) {
  expect_authors_intervals(Family::exponential, {1.023, 1.122, 1.637, 2.301, 2.315});
}

TEST(Bonito, DistributionsMatchTheLibrarysFunctions) {
  const ChargeModel normal = ChargeModel::around(Family::normal, 2);
  const ChargeModel exponential = ChargeModel::around(Family::exponential, 2);
  for (int tenths = 0; tenths < 300; ++tenths) {
    const double time = tenths / 10.0;
    EXPECT_NEAR(normal.cdf(time), std::erfc((2 - time) / 0.5 / std::sqrt(2)) / 2, 1e-6);
    EXPECT_NEAR(exponential.cdf(time), 1 - std::exp(-time / 2), 1e-6);
  }
}

TEST(Bonito, MixtureSeparatesTwoModes) {
  ChargeModel mixture = ChargeModel::around(Family::mixture, 1.2);
  ChargeModel normal = ChargeModel::around(Family::normal, 1.2);
  for (int k = 0; k < 2000; ++k) {
    const double time = (k % 5 == 0 ? 3 : 1) + 0.02 * (7 * k % 11 - 5);
    mixture.learn(time);
    normal.learn(time);
  }
  EXPECT_NEAR(mixture.cdf(2), 0.8, 0.03);
  EXPECT_NEAR(connection_interval(mixture, mixture), 3.12, 0.05);
  EXPECT_GT(connection_interval(normal, normal), 3.35);
}

TEST(Bonito, WildObservationsLeaveEveryModelUsable) {
  for (const Family family : {Family::normal, Family::exponential, Family::mixture}) {
    ChargeModel model(family);
    for (const double time : {1e5, 1e-3, 1e5, 1e-3}) model.learn(time, 0.5);
    for (int k = 0; k < 6000; ++k) model.learn(1);
    EXPECT_NEAR(model.cdf(6), 1, 0.015) << static_cast<int>(family);
    EXPECT_LE(connection_interval(model, model), kLongestInterval);
  }
}

TEST(Packet, LongestKindsSurviveTheAir) {
  const core::Config config{
      .tick = core::milliseconds(30), .wake_airtime = core::milliseconds(1), .id = {8191}};
  const core::Timing timing(config);
  const auto carried = [&](const Packet& packet) {
    core::Event event{.kind = core::EventKind::packet};
    core::Commands commands;
    core::Turn turn(config, timing, event, commands);
    send(turn, packet);
    EXPECT_LE(commands.radio.frame.size, core::kPacketBytes);
    event.frame = commands.radio.frame;
    return received(turn).value_or(Packet{});
  };
  const ChargeModel model = ChargeModel::around(Family::mixture, 0.7);
  const Packet beacon = carried({.reading = core::Reading{UINT32_MAX, 77}, .model = model});
  EXPECT_EQ(beacon.from, config.id);
  EXPECT_EQ(beacon.reading.value_or(core::Reading{}).sequence, UINT32_MAX);
  EXPECT_EQ(beacon.model.cdf(1.5), model.cdf(1.5));
  const Packet ack = carried({.kind = Packet::Kind::ack, .to = {5}, .interval = core::seconds(3601)});
  EXPECT_EQ(ack.to, core::NodeId{5});
  EXPECT_EQ(ack.interval, core::seconds(3601));
  EXPECT_FALSE(ack.reading.has_value());
}

}  // namespace
}  // namespace magpie::baselines
