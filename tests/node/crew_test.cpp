#include "shard/crew.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>

namespace magpie::node {
namespace {

TEST(Crew, AGuestTakesSomeJobsAndEachIsDoneOnce) {
  constexpr std::size_t kJobs = 4 * Crew::kSmallestSharedBatch + 1;
  const std::thread::id caller = std::this_thread::get_id();
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::seconds{30};
  std::vector<int> times_done(kJobs);
  std::atomic<bool> guest_came = false;
  Crew crew(1, 4, [&](std::size_t first, std::size_t end) {
    if (std::this_thread::get_id() != caller) guest_came = true;
    while (!guest_came && std::chrono::steady_clock::now() < give_up) std::this_thread::yield();
    for (std::size_t job = first; job < end; ++job) ++times_done.at(job);
  });
  crew.expect_guests();
  EXPECT_FALSE(crew.lend_a_hand());

  const std::jthread guest([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      if (!crew.lend_a_hand()) std::this_thread::yield();
    }
  });
  constexpr int kBatches = 200;
  for (int batch = 0; batch < kBatches; ++batch) crew.run(kJobs);
  EXPECT_TRUE(guest_came);
  EXPECT_EQ(times_done, std::vector(kJobs, kBatches));
}

}  // namespace
}  // namespace magpie::node
