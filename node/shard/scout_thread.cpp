#include "shard/scout_thread.h"

#include <utility>

namespace magpie::node {

ScoutThread::ScoutThread(std::vector<DeviceSpec> devices, unsigned threads)
    : scout_(std::move(devices), threads), thread_([this] { serve(); }) {}

ScoutThread::~ScoutThread() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return state_ != State::running; });
  state_ = State::closing;
  lock.unlock();
  changed_.notify_all();
  thread_.join();
}

void ScoutThread::send(const Leg& leg, bool urgent) {
  if (urgent) return run(leg);
  {
    const std::lock_guard lock(mutex_);
    leg_ = leg;
    state_ = State::sent;
  }
  changed_.notify_all();
}

void ScoutThread::receive(LegReport& report) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return state_ != State::running; });
  // A thread that has not woken by now is not waited for.
  if (std::exchange(state_, State::idle) == State::sent) run(leg_);
  if (failure_) std::rethrow_exception(failure_);
  std::swap(report, report_);
}

void ScoutThread::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return state_ != State::idle; });
    if (state_ == State::closing) return;
    state_ = State::running;
    lock.unlock();
    run(leg_);
    lock.lock();
    state_ = State::idle;
    changed_.notify_all();
  }
}

void ScoutThread::run(const Leg& leg) {
  try {
    scout_.run(leg, report_);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

}  // namespace magpie::node
