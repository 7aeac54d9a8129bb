#include "shard/crew.h"

#include <gtest/gtest.h>

#include <chrono>

namespace magpie::node {
namespace {

TEST(Crew, HelpersTakeSomeJobsAndEachIsDoneOnce) {
  constexpr std::size_t kJobs = 17;
  constexpr int kBatches = 200;
  const std::thread::id caller = std::this_thread::get_id();
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::seconds{30};
  std::vector<int> times_done(kJobs);
  std::atomic<bool> helper_came = false;
  Crew crew(3);
  for (int batch = 0; batch < kBatches; ++batch) {
    crew.run(kJobs, [&](std::size_t job) {
      if (std::this_thread::get_id() != caller) helper_came = true;
      while (!helper_came && std::chrono::steady_clock::now() < give_up) std::this_thread::yield();
      ++times_done.at(job);
    });
    ASSERT_EQ(times_done, std::vector(kJobs, batch + 1));
  }
  EXPECT_TRUE(helper_came);
}

}  // namespace
}  // namespace magpie::node
