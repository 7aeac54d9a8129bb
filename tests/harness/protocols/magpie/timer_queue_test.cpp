#include "magpie/timer_queue.h"

#include <gtest/gtest.h>

#include <set>

#include "node/archive.h"
#include "node/random.h"

namespace magpie::protocols {
namespace {

TimerQueue saved_and_restored(TimerQueue& queue) {
  node::Archive saved;
  saved(queue);
  node::Archive restored(saved.packed());
  TimerQueue copy;
  restored(copy);
  return copy;
}

TEST(TimerQueue, FiresInOrderWhateverOrderTimersAreSetIn) {
  Random random(1, 0, "timers");
  TimerQueue queue;
  std::multiset<TimerQueue::Timer> expected;
  TrueTime now;
  for (int step = 0; step < 20'000; ++step) {
    // Few times and devices, so that there are ties.
    if (expected.empty() || random.chance(expected.size() < 30 ? 0.6 : 0.4)) {
      const TimerQueue::Timer timer{now + Nanos{random.between(0, 20)},
                                    {static_cast<std::uint16_t>(random.below(4))}};
      queue.push(timer);
      expected.insert(timer);
    } else {
      now = expected.begin()->first;
      ASSERT_EQ(queue.pop(), *expected.begin());
      expected.erase(expected.begin());
    }
    if (step % 100 == 0) queue = saved_and_restored(queue);
    ASSERT_EQ(queue.next(), expected.empty() ? kEndOfTime : expected.begin()->first);
  }
}

}  // namespace
}  // namespace magpie::protocols
