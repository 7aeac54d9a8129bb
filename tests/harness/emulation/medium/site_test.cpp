// Levels in a building.
#include <gtest/gtest.h>

#include <cmath>

#include "manifest/load.h"
#include "medium/floor_plan.h"
#include "medium/topology.h"

namespace magpie::medium {
namespace {

using namespace std::chrono_literals;

manifest::Manifest building(const std::string& medium, const std::string& more = "", int reporters = 2) {
  return manifest::load_text("duration: 1h\nreporters: " + std::to_string(reporters) +
                             "\nmedium: {path_loss: {main_sensitivity: -200dBm}, " + medium + "}\n" + more);
}

/// Below the level at 10 m in free space.
double extra_loss(const Topology& topology, std::uint16_t from, std::uint16_t to, Nanos time = {}) {
  return 14 - 31.7 - 20 - topology.level_db({from}, {to}, node::Radio::main, TrueTime{time}).value();
}

constexpr double kRounding = 1e-9;

TEST(Building, EachFloorBetweenTwoDevicesTakesItsLoss) {
  const Topology topology(
      building("positions: [[0m, 0m, 1m], [6m, 0m, 9m], [0m, 0m, -9m]], floors: {height: 3.5m, loss: 12dB}"));
  EXPECT_NEAR(extra_loss(topology, 0, 1), 24, kRounding);
  EXPECT_NEAR(extra_loss(topology, 2, 0), 36, kRounding);
  EXPECT_EQ((manifest::Floors{0.1, 0}.floor_of({0, 0, 0.3})), 3);
}

TEST(MeasuredLinks, AreJudgedByEachRadioInOneDirectionAndChangeWithTime) {
  const Topology topology(manifest::load_text(R"(
duration: 1h
reporters: 3
medium:
  measured: [{from: 1, to: 0, at: 10min, level: -101dBm}, {from: 1, to: 0, level: -61dBm, delivery: 0.25},
             {from: 2, to: 0, at: 1min, level: -50dBm}, {from: 3, to: 0, delivery: 0.5}])"));
  const auto level = [&](std::uint16_t from, std::uint16_t to, node::Radio radio, Nanos time) {
    return topology.level_db({from}, {to}, radio, TrueTime{time});
  };
  EXPECT_EQ(level(1, 0, node::Radio::main, 10min - 1ns), -61);
  EXPECT_EQ(level(1, 0, node::Radio::main, 10min), std::nullopt);
  EXPECT_EQ(level(1, 0, node::Radio::wake, 0s), std::nullopt);
  EXPECT_EQ(level(0, 1, node::Radio::main, 0s), std::nullopt);
  EXPECT_EQ(level(2, 0, node::Radio::wake, 0s), std::nullopt);
  EXPECT_EQ(level(2, 0, node::Radio::wake, 1min), -50);
  EXPECT_TRUE(topology.reaches({3}, {0}, node::Radio::wake));
  EXPECT_EQ(topology.loss({1}, {0}), 0.75);
  EXPECT_EQ(topology.loss({1}, {0}, TrueTime{10min}), 0);
}

TEST(MeasuredLinks, ReplaceThePathLossOfTheirOwnDirectionOnly) {
  const Topology topology(
      building("positions: [[0m, 0m], [10m, 0m], [9000m, 0m]], measured: [{from: 2, to: 0, level: -70dBm}]"));
  EXPECT_EQ(topology.level_db({2}, {0}, node::Radio::main), -70);
  EXPECT_NEAR(extra_loss(topology, 1, 0), 0, kRounding);
  EXPECT_FALSE(topology.reaches({0}, {2}, node::Radio::wake));
}

TEST(Building, AWallCountsOnceAndOnlyWhereThePathCrossesIt) {
  const auto loss = [](const std::string& walls) {
    const Topology topology(
        building("positions: [[0m, 0m], [10m, 0m], [0m, 9m]], floors: {height: 3m, loss: 9dB}, walls: [" +
                 walls + "]"));
    EXPECT_EQ(extra_loss(topology, 1, 0), extra_loss(topology, 0, 1));
    return std::round(extra_loss(topology, 0, 1));
  };
  EXPECT_EQ(loss("{from: [2m, -1m], to: [2m, 1m], loss: 5dB}, {from: [8m, 1m], to: [7m, -1m], loss: 2dB}"),
            7);
  EXPECT_EQ(loss("{from: [2m, 1m], to: [2m, 5m], loss: 5dB}, {from: [11m, 1m], to: [11m, -1m], loss: 2dB}"),
            0);
  EXPECT_EQ(loss("{from: [2m, -1m], to: [2m, 0m], loss: 5dB}, {from: [2m, 0m], to: [2m, 1m], loss: 5dB}"), 5);
  EXPECT_EQ(
      loss("{from: [2m, -1m], to: [2m, 1m], loss: 5dB, floor: 1}, {from: [3m, -1m], to: [3m, 1m], loss: 2dB, "
           "floor: 0}"),
      2);
}

TEST(Building, RadiosAndLinksMayDifferByDirection) {
  const Topology topology(
      building("positions: {line: {spacing: 10m}}, loss: 50%, link_loss: [{from: 2, to: 1, loss: 50%, "
               "attenuation: 3dB}, "
               "{from: 0, to: 2, loss: 1}]",
               "sink: {radio: {tx_power: 4dBm, wake_sensitivity: -30dBm}}"));
  EXPECT_NEAR(extra_loss(topology, 0, 1), 10, kRounding);
  EXPECT_NEAR(extra_loss(topology, 1, 0), 0, kRounding);
  EXPECT_NEAR(extra_loss(topology, 2, 1), 3, kRounding);
  EXPECT_NEAR(extra_loss(topology, 1, 2), 0, kRounding);
  EXPECT_TRUE(topology.reaches({0}, {1}, node::Radio::wake));
  EXPECT_FALSE(topology.reaches({1}, {0}, node::Radio::wake));
  EXPECT_EQ(topology.loss({2}, {1}), 0.75);
  EXPECT_EQ(topology.loss({1}, {2}), 0.5);
  EXPECT_FALSE(topology.reaches({0}, {2}, node::Radio::main));
}

TEST(Building, ShadowingIsDrawnForEachPairAndFadingForEachWhile) {
  constexpr std::uint16_t kDraws = 2000;
  const auto expect_normal = [](double sigma, const auto& draw) {
    double sum = 0;
    double squares = 0;
    for (std::uint16_t i = 0; i < kDraws; ++i) {
      sum += draw(i);
      squares += draw(i) * draw(i);
    }
    // Four standard errors.
    EXPECT_NEAR(sum / kDraws, 0, 4 * sigma / std::sqrt(kDraws));
    EXPECT_NEAR(std::sqrt(squares / kDraws), sigma, 4 * sigma / std::sqrt(2 * kDraws));
  };
  const Topology shadowed(building("positions: {line: {spacing: 10m}}, shadowing: 6dB", "", kDraws));
  expect_normal(6,
                [&](std::uint16_t i) { return extra_loss(shadowed, i, static_cast<std::uint16_t>(i + 1)); });
  EXPECT_EQ(extra_loss(shadowed, 0, 1), extra_loss(shadowed, 1, 0, 1h));

  const std::string fading = "positions: {line: {spacing: 10m}}, fading: {sigma: 3dB, coherence: 10s}";
  const Topology faded(building(fading));
  expect_normal(3, [&](std::uint16_t i) { return extra_loss(faded, 0, 1, i * 10s); });
  int changes = 0;
  for (auto time = 0s; time < 100s; ++time)
    changes += extra_loss(faded, 0, 1, time) != extra_loss(faded, 1, 0, time + 1s);
  EXPECT_EQ(changes, 10);
  EXPECT_NE(extra_loss(Topology(building(fading, "seed: 2")), 0, 1), extra_loss(faded, 0, 1));
}

TEST(Building, ADeviceFollowsItsWaypointsThroughWalls) {
  const std::string route = "waypoints: [{at: 10s, position: [10m, 0m]}, {at: 30s, position: [-10m, 0m]}]";
  const manifest::Manifest manifest = building(
      "positions: [[0m, 0m], [2m, 0m], [0m, 0m]], walls: [{from: [5m, -1m], to: [5m, 1m], loss: 4dB}]",
      "nodes: [{ids: 1, " + route + "}, {ids: 2, loop: true, " + route + "}]");
  const auto x_of = [&](std::uint16_t id, Nanos time) {
    return position_at(manifest.medium, {id}, TrueTime{time}).x_m;
  };
  EXPECT_EQ(x_of(1, 5s), 6);
  EXPECT_EQ(x_of(1, 25s), -5);
  EXPECT_EQ(x_of(1, 65s), -10);
  EXPECT_EQ(x_of(2, 65s), 5);
  const Topology topology(manifest);
  EXPECT_NEAR(extra_loss(topology, 1, 0, 10s), 4, kRounding);
  EXPECT_NEAR(extra_loss(topology, 1, 0, 30s), 0, kRounding);
}

TEST(Building, TheQuickTestOfRangeNeverDeniesALinkThatExists) {
  const auto pairs_denied = [](const std::string& medium, const std::string& nodes) {
    const Topology topology(
        manifest::load_text("{duration: 1s, reporters: 60, medium: {positions: {line: {spacing: 1m}}, "
                            "path_loss: {exponent: 3}, " +
                            medium + "}, nodes: [" + nodes + "]}"));
    int denied = 0;
    for (NodeId from; from.value <= 60; ++from.value) {
      for (NodeId to; to.value <= 60; ++to.value) {
        if (!topology.far_apart(from, to, topology.range_squared(node::Radio::wake, 0))) continue;
        ++denied;
        EXPECT_FALSE(topology.level_db(from, to, node::Radio::wake)) << medium << nodes;
      }
    }
    return denied;
  };
  // A wake-up frame reaches 16 m.
  EXPECT_EQ(pairs_denied("", ""), 44 * 45);
  EXPECT_GT(
      pairs_denied("", "{ids: 3, radio: {tx_power: 20dBm}}, {ids: 40, radio: {wake_sensitivity: -57dBm}}"),
      0);
  EXPECT_EQ(pairs_denied("shadowing: 6dB", ""), 0);
  EXPECT_EQ(pairs_denied("fading: {sigma: 4dB, coherence: 10s}", ""), 0);
}

TEST(Building, NoSinkIsAmongTheHiddenFraction) {
  const Topology topology(
      manifest::load_text("{duration: 1s, reporters: 2, sinks: [{}, {}], medium: {hidden_fraction: 1}}"));
  EXPECT_FALSE(topology.reaches({1}, {2}, node::Radio::main));
  EXPECT_TRUE(topology.reaches({1}, {3}, node::Radio::main));
}

}  // namespace
}  // namespace magpie::medium
