#include "shard/crew.h"

#include <algorithm>
#include <utility>

namespace magpie::node {

Crew::Crew(unsigned threads, std::function<void(std::size_t)> job)
    : Crew(threads, 1, [job = std::move(job)](std::size_t first, std::size_t /*end*/) { job(first); }) {}

Crew::Crew(unsigned threads, std::size_t together, std::function<void(std::size_t, std::size_t)> jobs)
    : threads_(threads), together_(together), jobs_(std::move(jobs)) {}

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
    for (std::size_t i = 0; i < count; i += together_) jobs_(i, std::min(i + together_, count));
    return;
  }
  while (helpers_.size() + 1 < threads_) helpers_.emplace_back([this] { help(); });
  std::unique_lock lock(mutex_);
  next_job_ = 0;
  open_to_guests_ = open_count_ = count;
  lock.unlock();
  batch_opened_.notify_all();
  take_jobs(count);
  open_to_guests_ = 0;
  while (guests_ != 0) std::this_thread::yield();
  lock.lock();
  // A helper that has not woken by now is not waited for.
  open_count_ = 0;
  helper_left_.wait(lock, [this] { return helping_ == 0; });
}

bool Crew::lend_a_hand() {
  if (next_job_ >= open_to_guests_) return false;
  ++guests_;
  if (const std::size_t count = open_to_guests_; count != 0) take_jobs(count);
  --guests_;
  return true;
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
  for (std::size_t i = next_job_.fetch_add(together_); i < count; i = next_job_.fetch_add(together_))
    jobs_(i, std::min(i + together_, count));
}

}  // namespace magpie::node
