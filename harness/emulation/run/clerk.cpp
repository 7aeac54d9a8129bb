#include "run/clerk.h"

#include <algorithm>
#include <span>
#include <utility>

namespace magpie::run {
namespace {

/// About a millisecond of the engine's work, against the tens of microseconds that waking a thread takes.
constexpr std::size_t kEntriesPerBatch = 2048;

/// With fewer waiting, too few are fetched ahead.
constexpr std::size_t kFewestSpareEntries = 32;
/// Over more, the devices would run out of work before the engine looks at them again.
constexpr std::size_t kMostSpareEntries = 24;
constexpr std::size_t kAll = SIZE_MAX;

/// As long as a fetch from memory takes.
constexpr std::size_t kRecordsAhead = 8;

thread_local bool copying = false;

}  // namespace

Clerk::Clerk(Books& books, bool own_thread) : books_(books) {
  if (own_thread) thread_ = std::thread([this] { serve(); });
}

Clerk::~Clerk() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

bool Clerk::is_calling() { return copying; }

void Clerk::enter(const medium::FrameOutcome& frame) {
  filling_.frames.push_back(frame);
  filling_.hearings.insert(filling_.hearings.end(), frame.hearings.begin(), frame.hearings.end());
  filling_.order.push_back(Kind::frame);
}

void Clerk::pass_on() {
  if (!failed_ && filling_.order.size() >= kEntriesPerBatch) {
    // An engine that waits for devices has its second thread busy with those.
    const bool has_waited = std::exchange(had_spare_time_, false);
    thread_.joinable() && !has_waited ? hand_to_thread() : catch_up({});
  }
  if (failed_) std::rethrow_exception(failure_);
}

void Clerk::hand_to_thread() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return waiting_.order.empty(); });
  failed_ = closing_;
  std::swap(filling_, waiting_);
  lock.unlock();
  changed_.notify_all();
}

void Clerk::catch_up(TrueTime time) noexcept { keep_books(kAll, time); }

void Clerk::keep_books(std::size_t most, TrueTime until) noexcept {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !busy_; });
  // A thread that has not woken by now is not waited for.
  if (!waiting_.order.empty()) copy_into_books(waiting_, kAll);
  copy_into_books(filling_, most, until);
  failed_ = failure_ != nullptr;
}

bool Clerk::use_spare_time() noexcept {
  had_spare_time_ = true;
  if (filling_.order.size() < kFewestSpareEntries) return false;
  keep_books(kMostSpareEntries, {});
  return true;
}

void Clerk::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return closing_ || !waiting_.order.empty(); });
    if (closing_) return;
    std::swap(in_hand_, waiting_);
    busy_ = true;
    lock.unlock();
    changed_.notify_all();
    copy_into_books(in_hand_, kAll);
    lock.lock();
    busy_ = false;
    if (failure_) {
      closing_ = true;
      waiting_.clear();
    }
    changed_.notify_all();
  }
}

void Clerk::copy_into_books(Batch& batch, std::size_t most, TrueTime until) noexcept {
  copying = true;
  try {
    if (!failure_) {
      for (std::size_t count = std::min(most, batch.left()); count > 0; --count) copy_next(batch);
      books_.advance(until);
    }
  } catch (...) {
    failure_ = std::current_exception();
  }
  copying = false;
  if (failure_ || batch.left() == 0) batch.clear();
}

inline void Clerk::copy_next(Batch& batch) {
  auto& copied = batch.copied;
  const Kind kind = batch.order[copied.entries++];
  if (kind == Kind::record) {
    if (const std::size_t ahead = copied.records + kRecordsAhead; ahead < batch.records.size()) {
      const NodeId coming = batch.records[ahead].device;
      if (coming != batch.records[ahead - 1].device) books_.prefetch(coming);
    }
    books_.enter(batch.records[copied.records++]);
  } else if (kind == Kind::input) {
    books_.enter(batch.inputs[copied.inputs++]);
  } else {
    medium::FrameOutcome outcome = batch.frames[copied.frames++];
    outcome.hearings = std::span(batch.hearings).subspan(copied.hearings, outcome.hearings.size());
    copied.hearings += outcome.hearings.size();
    books_.enter(outcome);
  }
}

void Clerk::Batch::clear() {
  order.clear();
  records.clear();
  inputs.clear();
  frames.clear();
  hearings.clear();
  copied = {};
}

}  // namespace magpie::run
