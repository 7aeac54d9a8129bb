#include "shard/crew.h"

#include <chrono>

namespace magpie::node {
namespace {

/// Waking a thread takes about as long as a small batch, so it stays awake through the usual gap between two.
void wait_while(const std::atomic<int>& value, int old) {
  constexpr std::chrono::microseconds kAwakeFor{200};
  const auto until = std::chrono::steady_clock::now() + kAwakeFor;
  while (value == old && std::chrono::steady_clock::now() < until) std::this_thread::yield();
  value.wait(old);
}

}  // namespace

Crew::~Crew() {
  unclaimed_ = kDismissed;
  unclaimed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Crew::run(std::size_t count, const std::function<void(std::size_t)>& job) {
  while (helpers_.size() + 1 < threads_) helpers_.emplace_back([this] { help(); });
  job_ = &job;
  count_ = static_cast<int>(count);
  unfinished_ = count_;
  unclaimed_ = count_;
  unclaimed_.notify_all();
  take_jobs();
  for (int left = unfinished_; left != 0; left = unfinished_) wait_while(unfinished_, left);
}

void Crew::help() {
  while (unclaimed_ != kDismissed) {
    take_jobs();
    wait_while(unclaimed_, 0);
  }
}

void Crew::take_jobs() {
  for (int left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    // The batch cannot end, and so `job_` and `count_` cannot change, until this job is done.
    (*job_)(static_cast<std::size_t>(count_ - left));
    --unfinished_;
    unfinished_.notify_one();
    left = unclaimed_;
  }
}

}  // namespace magpie::node
