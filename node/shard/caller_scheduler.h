// A CAF scheduler without threads: whoever sends a message runs the actors that it wakes.
// A window holds a few microseconds of work, which is less than waking another thread costs.
#pragma once

#include <caf/actor_system.hpp>
#include <caf/detail/test_actor_clock.hpp>
#include <caf/execution_unit.hpp>
#include <caf/resumable.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>
#include <utility>
#include <vector>

namespace magpie::node {

/// CAF schedules an actor on the unit that its message came from, so a conversation stays on one unit.
class CallerUnit final : public caf::execution_unit {
 public:
  explicit CallerUnit(caf::actor_system& system) : caf::execution_unit(&system) {}

  void exec_later(caf::resumable* job) override {
    if (next_ != nullptr) backlog_.push_back(next_);
    next_ = job;
  }

  void drain() {
    while (next_ != nullptr) {
      caf::resumable* job = std::exchange(next_, nullptr);
      // Asking for one message spares each actor a second look at its empty mailbox.
      if (job->resume(this, 1) == caf::resumable::resume_later) {
        exec_later(job);
      } else {
        intrusive_ptr_release(job);
      }
      if (next_ == nullptr && !backlog_.empty()) {
        next_ = backlog_.back();
        backlog_.pop_back();
      }
    }
  }

 private:
  caf::resumable* next_ = nullptr;  ///< Apart from the backlog, so that the usual case allocates nothing.
  std::vector<caf::resumable*> backlog_;
};

/// Takes the messages that come from no unit, which are those of start-up and shutdown.
class CallerScheduler final : public caf::scheduler::abstract_coordinator {
 public:
  explicit CallerScheduler(caf::actor_system& system) : abstract_coordinator(system), unit_(system) {}

  void enqueue(caf::resumable* job) override { unit_.exec_later(job); }
  void drain() { unit_.drain(); }

  // The base class would start a printer actor, with a thread of its own.
  void start() override {}
  void stop() override { drain(); }
  /// It stands still: devices live in virtual time, and set no CAF timeouts.
  caf::actor_clock& clock() noexcept override { return clock_; }

 private:
  CallerUnit unit_;
  caf::detail::test_actor_clock clock_;
};

}  // namespace magpie::node
