#include "shard/agenda.h"

#include <gtest/gtest.h>

#include "node/fixtures.h"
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

}  // namespace
}  // namespace magpie::node
