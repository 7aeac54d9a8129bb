// A CAF scheduler without threads: the shard that sends a message also runs the actors that it wakes. An
// event holds a microsecond or two of work, which is less than waking another thread costs.
#pragma once

#include <caf/actor_clock.hpp>
#include <caf/actor_system.hpp>
#include <caf/execution_unit.hpp>
#include <caf/group.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/resumable.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>
#include <deque>
#include <stdexcept>

namespace magpie::node {

/// Devices live in virtual time, so CAF's own time stands still and nothing may be scheduled by it.
class StoppedClock final : public caf::actor_clock {
 public:
  [[nodiscard]] time_point now() const noexcept override { return {}; }

  void set_ordinary_timeout(time_point, caf::abstract_actor*, caf::atom_value, std::uint64_t) override {
    refuse();
  }
  void set_multi_timeout(time_point, caf::abstract_actor*, caf::atom_value, std::uint64_t) override {
    refuse();
  }
  void set_request_timeout(time_point, caf::abstract_actor*, caf::message_id) override { refuse(); }
  void schedule_message(time_point, caf::strong_actor_ptr, caf::mailbox_element_ptr) override { refuse(); }
  void schedule_message(time_point, caf::group, caf::strong_actor_ptr, caf::message) override { refuse(); }

  void cancel_ordinary_timeout(caf::abstract_actor*, caf::atom_value) override {}
  void cancel_request_timeout(caf::abstract_actor*, caf::message_id) override {}
  void cancel_timeouts(caf::abstract_actor*) override {}
  void cancel_all() override {}

 private:
  static void refuse() { throw std::logic_error("an actor set a timeout in wall time"); }
};

/// One thread at a time may use it.
class CallerScheduler final : public caf::scheduler::abstract_coordinator, caf::execution_unit {
 public:
  explicit CallerScheduler(caf::actor_system& system)
      : abstract_coordinator(system), execution_unit(&system) {}

  /// Returns when no actor has a message left.
  void run_actors() {
    while (!queue_.empty()) {
      caf::resumable* const actor = queue_.front();
      queue_.pop_front();
      // Asking for one message spares an actor a second look at its empty mailbox.
      if (actor->resume(this, 1) == caf::resumable::resume_later) {
        queue_.push_back(actor);
      } else {
        intrusive_ptr_release(actor);
      }
    }
  }

  void enqueue(caf::resumable* actor) override { queue_.push_back(actor); }
  void exec_later(caf::resumable* actor) override { queue_.push_back(actor); }
  // The base class would start a printer actor, with a thread of its own.
  void start() override {}
  void stop() override { run_actors(); }
  caf::actor_clock& clock() noexcept override { return clock_; }

 private:
  std::deque<caf::resumable*> queue_;
  StoppedClock clock_;
};

}  // namespace magpie::node
