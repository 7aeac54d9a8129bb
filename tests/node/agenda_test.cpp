#include "shard/agenda.h"

#include <gtest/gtest.h>

#include "fixtures.h"
#include "node/random.h"

namespace magpie::node {
namespace {

TEST(Agenda, AgreesWithAPlainList) {
  Random random(1, 0, "test");
  std::vector<TrueTime> times(37);
  Agenda agenda(times.size());
  for (int step = 0; step < 5000; ++step) {
    const std::size_t moved = random.below(times.size());
    times[moved] = at(Nanos{random.between(0, 100)});
    agenda.move(moved, times[moved]);

    const TrueTime horizon = at(Nanos{random.between(0, 101)});
    std::vector<std::size_t> expected, listed;
    for (std::size_t device = 0; device < times.size(); ++device) {
      if (times[device] < horizon) expected.push_back(device);
    }
    agenda.list_before(horizon, listed);
    std::sort(listed.begin(), listed.end());
    ASSERT_EQ(listed, expected);
    ASSERT_EQ(agenda.earliest(), *std::min_element(times.begin(), times.end()));
  }
}

TEST(Agenda, FindsTheSoonestDeviceThatIsWanted) {
  Agenda agenda(6);
  for (std::size_t device = 0; device < 6; ++device)
    agenda.move(device, at(10ms - 1ms * static_cast<int>(device)));
  EXPECT_EQ(agenda.soonest([](std::size_t device) { return device < 4; }), 3);
  EXPECT_EQ(agenda.soonest([](std::size_t) { return false; }), std::nullopt);
}

}  // namespace
}  // namespace magpie::node
