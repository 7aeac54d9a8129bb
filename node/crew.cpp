#include "node/crew.h"

#include <utility>

namespace magpie::node {

Crew::Crew(unsigned threads, std::function<void(std::size_t)> job)
    : threads_(threads), job_(std::move(job)) {}

Crew::~Crew() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  batch_opened_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void Crew::run(std::size_t count) {
  if (!shares(count)) {
    for (std::size_t i = 0; i < count; ++i) job_(i);
    return;
  }
  while (helpers_.size() + 1 < threads_) helpers_.emplace_back([this] { help(); });
  std::unique_lock lock(mutex_);
  next_job_ = 0;
  open_count_ = count;
  lock.unlock();
  batch_opened_.notify_all();
  take_jobs(count);
  lock.lock();
  // A helper that has not woken by now is not waited for.
  open_count_ = 0;
  helper_left_.wait(lock, [this] { return helping_ == 0; });
}

void Crew::help() {
  std::unique_lock lock(mutex_);
  for (;;) {
    batch_opened_.wait(lock, [this] { return stopping_ || next_job_ < open_count_; });
    if (stopping_) return;
    const std::size_t count = open_count_;
    ++helping_;
    lock.unlock();
    take_jobs(count);
    lock.lock();
    if (--helping_ == 0) helper_left_.notify_one();
  }
}

void Crew::take_jobs(std::size_t count) {
  for (std::size_t i = next_job_++; i < count; i = next_job_++) job_(i);
}

}  // namespace magpie::node
