#include "magpie/round_clock.h"

namespace magpie::protocols {

void RoundClock::set_cycle(NodeId reporter, Nanos cycle, TrueTime now) {
  Round& round = rounds_[reporter.value];
  if (cycle == round.cycle) return;
  // A round that was only waiting for a late packet was the last of the old cycle. But a change shows up
  // to a tick after it took effect, and the old cycle had no round in that time.
  if (round.cause && round.anchored && now - round.due > tick_) {
    client_.on_silent_round(reporter, round.due, *round.cause);
  }
  round = {.cycle = cycle, .due = now + cycle / 2};
  arm(reporter);
}

void RoundClock::take(NodeId reporter, Nanos cycle, TrueTime start) {
  Round& round = rounds_[reporter.value];
  if (cycle == Nanos{}) cycle = round.cycle;
  round = {.cycle = cycle, .due = start + cycle, .anchored = true};
  arm(reporter);
}

void RoundClock::arm(NodeId reporter) {
  Round& round = rounds_[reporter.value];
  round.timer = round.due;
  if (round.cause) round.timer += round.cycle / 2 + (round.anchored ? Nanos{} : lead_);
  timers_.push({round.timer, reporter});
}

void RoundClock::fire() {
  const auto [time, reporter] = timers_.pop();
  Round& round = rounds_[reporter.value];
  if (round.timer != time) return;
  if (round.cause) {
    client_.on_silent_round(reporter, round.due, *round.cause);
    round.cause.reset();
    round.due += round.cycle;
  } else {
    round.cause = client_.silence_cause(reporter, time);
  }
  arm(reporter);
}

}  // namespace magpie::protocols
