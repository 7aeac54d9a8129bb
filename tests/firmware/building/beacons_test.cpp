#include "building/beacons.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "firmware/building/fixtures.h"

namespace magpie::building {
namespace {

using core::seconds;
using Means = Beacons::Means;

/// The times at which a sink of five reporters sends beacons in ten minutes, in microseconds.
std::vector<std::int64_t> beacons_with(Means means, bool wanted) {
  core::Config config = testing::chip_config(0, 5);
  config.extensions.relays = true;
  core::testing::Bench bench(config);
  const Plan plan(bench.config);
  const Timeline timeline(bench.config, plan);
  Beacons beacons(plan, timeline);
  beacons.set_wanted(wanted);
  std::vector<std::int64_t> times;
  for (Duration now = seconds(1); now < seconds(600); now = beacons.next().since_zero) {
    core::Turn turn = bench.turn(now);
    beacons.send_if_due(turn, 0, means);
    if (!turn.radio_free()) times.push_back(now.us);
  }
  return times;
}

std::int64_t least_gap(const std::vector<std::int64_t>& times) {
  std::int64_t least = INT64_MAX;
  for (std::size_t i = 1; i < times.size(); ++i) least = std::min(least, times[i] - times[i - 1]);
  return least;
}

TEST(Beacons, ComeFasterWhileTheyAreWantedAndPaidForAndKeepToOneGrid) {
  const auto quiet = beacons_with(Means::ample, false);
  const auto wanted = beacons_with(Means::enough, true);
  const auto quick = beacons_with(Means::ample, true);
  EXPECT_EQ(least_gap(quiet), 16 * 4'130'000);
  EXPECT_EQ(least_gap(wanted), 4'130'000);
  EXPECT_EQ(least_gap(quick), 4'130'000 / 5);
  // A sweep that is under way must not be spoiled by a change of pace.
  EXPECT_TRUE(std::includes(wanted.begin(), wanted.end(), quiet.begin(), quiet.end()));
  EXPECT_TRUE(std::includes(quick.begin(), quick.end(), wanted.begin(), wanted.end()));
  EXPECT_TRUE(beacons_with(Means::none, true).empty());
}

}  // namespace
}  // namespace magpie::building
