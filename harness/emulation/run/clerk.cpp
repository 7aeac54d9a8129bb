#include "run/clerk.h"

#include <span>
#include <utility>

namespace magpie::run {
namespace {

/// About a millisecond of the engine's work, against the tens of microseconds that waking a thread takes.
constexpr std::size_t kEntriesPerBatch = 2048;

/// A few microseconds of work. In fewer, too few are fetched ahead.
constexpr std::size_t kFewestSpareEntries = 32;

/// As long as a fetch from memory takes.
constexpr std::ptrdiff_t kRecordsAhead = 8;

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

void Clerk::catch_up(TrueTime time) noexcept {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !busy_; });
  // A thread that has not woken by now is not waited for.
  copy_into_books(waiting_);
  copy_into_books(filling_, time);
  failed_ = failure_ != nullptr;
}

bool Clerk::use_spare_time() noexcept {
  had_spare_time_ = true;
  if (filling_.order.size() < kFewestSpareEntries) return false;
  catch_up({});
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
    copy_into_books(in_hand_);
    lock.lock();
    busy_ = false;
    if (failure_) {
      closing_ = true;
      waiting_.order.clear();
    }
    changed_.notify_all();
  }
}

void Clerk::copy_into_books(Batch& batch, TrueTime until) noexcept {
  copying = true;
  try {
    if (failure_) batch.order.clear();
    auto record = batch.records.begin();
    auto input = batch.inputs.begin();
    auto frame = batch.frames.begin();
    std::span<const medium::Hearing> hearings = batch.hearings;
    for (const Kind kind : batch.order) {
      if (kind == Kind::record) {
        if (batch.records.end() - record > kRecordsAhead) {
          const NodeId coming = record[kRecordsAhead].device;
          if (coming != record[kRecordsAhead - 1].device) books_.prefetch(coming);
        }
        books_.enter(*record++);
      } else if (kind == Kind::input) {
        books_.enter(*input++);
      } else {
        medium::FrameOutcome outcome = *frame++;
        outcome.hearings = hearings.first(outcome.hearings.size());
        hearings = hearings.subspan(outcome.hearings.size());
        books_.enter(outcome);
      }
    }
    if (!failure_) books_.advance(until);
  } catch (...) {
    failure_ = std::current_exception();
  }
  copying = false;
  batch.order.clear();
  batch.records.clear();
  batch.inputs.clear();
  batch.frames.clear();
  batch.hearings.clear();
}

}  // namespace magpie::run
