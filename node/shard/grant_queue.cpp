#include "shard/grant_queue.h"

#include <algorithm>
#include <utility>

namespace magpie::node {
namespace {

constexpr unsigned kGrantsPerSpell = 64;
/// A run that takes longer over them is paced, or has little to share.
constexpr std::chrono::milliseconds kLongestBusySpell{4};
/// After the helper was found without a processor. It doubles while that goes on.
constexpr std::chrono::milliseconds kShortestRest{1};
constexpr std::chrono::milliseconds kLongestRest{32};
/// Outlasts the caller's usual pauses, such as a batch of the books.
constexpr std::chrono::milliseconds kLongestSpin{2};
/// A microsecond or two.
constexpr unsigned kSpinsPerCheck = 64;
/// By then, the other thread may be waiting for this processor.
constexpr unsigned kSpinsBeforeYielding = 16 * kSpinsPerCheck;

/// Returns whether it is time to check if spinning is still worth it.
bool spin(unsigned& spins) {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
  if (++spins % kSpinsPerCheck != 0) return false;
  if (spins > kSpinsBeforeYielding) std::this_thread::yield();
  return true;
}

}  // namespace

GrantQueue::GrantQueue(Worker& worker) : worker_(worker) {
  worker_.expect_guests();
  thread_ = std::thread([this] { help(); });
}

GrantQueue::~GrantQueue() {
  helper_ = Helper::dismissed;
  helper_.notify_one();
  thread_.join();
}

void GrantQueue::post(Grant& grant) {
  if (mine_.posted > mine_.awaited) ++mine_.spell.overlapping;
  std::swap(jobs_[mine_.posted % kRoom].grant, grant);
  grant.inputs.clear();
  posted_.store(++mine_.posted, std::memory_order_release);
  if (mine_.posted % kGrantsPerSpell == 0) end_spell();
}

void GrantQueue::end_spell() {
  const auto now = WallClock::now();
  const Spell spell = std::exchange(mine_.spell, {.began = now});
  if (spell.taken_over > kGrantsPerSpell * 3 / 4) {
    const bool goes_on = now < mine_.rest_until + kLongestRest;
    mine_.rest = goes_on ? std::clamp(2 * mine_.rest, kShortestRest, kLongestRest) : kShortestRest;
    mine_.rest_until = now + mine_.rest;
  }
  // One poor spell may be an audit, or a hiccup of the machine.
  const bool was_good = spell.overlapping > kGrantsPerSpell / 2 && now - spell.began < kLongestBusySpell;
  const bool pays = std::exchange(mine_.last_was_good, was_good) || was_good;
  const Helper wanted = pays && now >= mine_.rest_until ? Helper::awake : Helper::asleep;
  if (helper_ == wanted) return;
  helper_ = wanted;
  helper_.notify_one();
}

const Report& GrantQueue::await(const std::function<bool()>& meanwhile) {
  for (unsigned spins = 0; mine_.done <= mine_.awaited;) {
    mine_.done = done_.load(std::memory_order_acquire);
    if (mine_.done > mine_.awaited || (helper_ == Helper::asleep && run_next())) continue;
    if ((meanwhile && meanwhile()) || worker_.lend_a_hand()) continue;
    if (spin(spins) && run_next()) ++mine_.spell.taken_over;
  }
  const Job& job = jobs_[mine_.awaited++ % kRoom];
  if (job.failure) std::rethrow_exception(job.failure);
  for (const Record& record : job.report.records) prefetch(record);
  return job.report;
}

bool GrantQueue::run_next() {
  if (running_.test_and_set(std::memory_order_acquire)) return false;
  const std::uint64_t next = done_.load(std::memory_order_relaxed);
  const bool is_posted = next < posted_.load(std::memory_order_acquire);
  if (is_posted) {
    run(jobs_[next % kRoom]);
    done_.store(next + 1, std::memory_order_release);
  }
  running_.clear(std::memory_order_release);
  return is_posted;
}

void GrantQueue::run(Job& job) noexcept {
  try {
    unsorted_.records.clear();
    unsorted_.next_event = kEndOfTime;
    worker_.grant(job.grant);
    worker_.collect(unsorted_);
    order_.sort(unsorted_.records);
    job.report.records.clear();
    for (const RecordOrder::Place& place : order_.places)
      job.report.records.push_back(unsorted_.records[place.index]);
    job.report.next_event = unsorted_.next_event;
  } catch (...) {
    job.failure = std::current_exception();
  }
}

void GrantQueue::help() {
  for (helper_.wait(Helper::asleep); helper_ != Helper::dismissed; helper_.wait(Helper::asleep)) {
    while (await_post()) run_next();
    Helper awake = Helper::awake;
    helper_.compare_exchange_strong(awake, Helper::asleep);
  }
}

bool GrantQueue::await_post() const {
  WallClock::time_point give_up = WallClock::time_point::max();
  for (unsigned spins = 0; helper_ == Helper::awake;) {
    const bool is_posted = done_.load(std::memory_order_relaxed) < posted_.load(std::memory_order_relaxed);
    if (is_posted && !running_.test(std::memory_order_relaxed)) return true;
    if (!spin(spins)) continue;
    const auto now = WallClock::now();
    give_up = std::min(give_up, now + kLongestSpin);
    if (now >= give_up) break;
  }
  return false;
}

}  // namespace magpie::node
