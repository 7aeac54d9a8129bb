// When each reporter's rounds fall due in true time, and which of them passed in silence.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "checker/slot_outcome.h"
#include "magpie/timer_queue.h"

namespace magpie::protocols {

using checker::Cause;

/// A data packet takes the round that is due and anchors the next, one cycle on. An anchored round is
/// silent once half a cycle has passed with no packet. After a start or a change of cycle the phase is not
/// known until the next packet: each cycle-long span from then on holds one round.
class RoundClock {
 public:
  class Client {
   public:
    virtual ~Client() = default;
    /// Why the reporter would be silent, were its round at `time`, which is now.
    [[nodiscard]] virtual Cause silence_cause(NodeId reporter, TrueTime time) const = 0;
    virtual void on_silent_round(NodeId reporter, TrueTime due, Cause cause) = 0;
  };

  /// `lead` is how long a reporter may need between learning of a round and sending in it.
  RoundClock(std::size_t devices, Nanos tick, Nanos lead, Client& client)
      : rounds_(devices), tick_(tick), lead_(lead), client_(client) {}

  [[nodiscard]] bool running(NodeId reporter) const { return rounds_[reporter.value].cycle > Nanos{}; }
  /// Starts the reporter's rounds, or changes their length. The same cycle again changes nothing.
  void set_cycle(NodeId reporter, Nanos cycle, TrueTime now);
  /// A packet starts at `start`. A zero `cycle` keeps the last one.
  void take(NodeId reporter, Nanos cycle, TrueTime start);

  void advance(TrueTime time) {
    while (timers_.next() <= time && timers_.next() != kEndOfTime) fire();
  }

  void archive(auto& archive) { archive(rounds_, timers_); }

 private:
  struct Round {
    Nanos cycle{};
    TrueTime due;  ///< The middle of its span, if it is not anchored.
    bool anchored = false;
    std::optional<Cause> cause;   ///< Noted when it fell due.
    TrueTime timer = kEndOfTime;  ///< The one entry of `timers_` that still counts.
  };

  void arm(NodeId reporter);
  void fire();

  std::vector<Round> rounds_;
  TimerQueue timers_;
  Nanos tick_;
  Nanos lead_;
  Client& client_;
};

}  // namespace magpie::protocols
