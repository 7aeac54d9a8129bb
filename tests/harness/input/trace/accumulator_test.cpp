#include "trace/accumulator.h"

#include <gtest/gtest.h>

#include <map>
#include <utility>

#include "node/random.h"

namespace magpie::trace {
namespace {

TEST(Accumulator, DownsamplesToItsCapacityAndKeepsEnergyAtEveryBoundary) {
  constexpr std::size_t kCapacity = 64;
  for (const int count : {1, 64, 65, 128, 129, 5000}) {
    Random random(count, 0, "samples");
    Accumulator accumulator([] { return text::Location{}; }, kCapacity);
    std::map<Nanos, double> joules_until;
    Nanos now{};
    double joules = 0;
    for (int i = 0; i < count; ++i) {
      const Nanos length{random.between(1'000, 1'000'000)};
      const double watts = random.chance(0.2) ? random.uniform() * 1e-2 : 0;
      accumulator.add_for(length, watts);
      joules_until[now += length] = joules += watts * to_seconds(length);
    }
    const Recording recording = accumulator.finish("test");
    EXPECT_LE(recording.power.samples.size(), kCapacity);
    EXPECT_GE(recording.power.samples.size(), std::min<std::size_t>(count, kCapacity / 2));
    EXPECT_EQ(recording.duration, now);
    EXPECT_NEAR(recording.energy_j, joules, joules * 1e-12);

    Energy so_far;
    Nanos start{};
    for (const node::PowerTrace::Sample& sample : recording.power.samples) {
      so_far += sample.power * (sample.end - std::exchange(start, sample.end));
      ASSERT_NEAR(so_far.joules(), joules_until.at(sample.end), 1e-10);
    }
  }
}

TEST(Accumulator, PowerBelowANanowattIsNotRoundedAway) {
  Accumulator accumulator([] { return text::Location{}; });
  for (int i = 0; i < 100; ++i) accumulator.add_for(std::chrono::seconds{1}, 0.3e-9);
  std::int64_t nanojoules = 0;
  for (const auto& sample : accumulator.finish("test").power.samples) nanojoules += sample.power.nanowatts;
  EXPECT_EQ(nanojoules, 30);
}

}  // namespace
}  // namespace magpie::trace
