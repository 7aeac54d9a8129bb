#include "baselines/aided_search.h"

namespace magpie::baselines {
namespace {

constexpr core::WakePattern kCallPattern{0xCA11};

bool speaks_by_id(const core::Config& config) { return config.id.value % 2 == 0; }

/// The meeting that a wake-up frame calls by starting at `frame_start`.
Appointment called_meeting(const core::Turn& turn, core::LocalTime frame_start, bool speaks) {
  // Half a tick keeps it clear of the next frames of a coordinator whose cycle is whole ticks.
  const core::Duration delay = turn.timing.wake_turn + turn.config.tick / 2;
  return meeting(turn.config, frame_start + delay, clock_error(turn.config, delay), speaks);
}

/// Listens for `pattern`. Returns whether this event is such a frame.
bool hears(core::Turn& turn, const Readiness& readiness, core::WakePattern pattern) {
  if (!readiness.funded) return false;
  if (turn.event.kind == core::EventKind::wake && turn.event.frame.size > 0) return true;
  turn.commands.listen = pattern;
  return false;
}

}  // namespace

std::optional<Appointment> WakeSearch::next(core::Turn& turn, const Readiness& readiness) {
  if (hears(turn, readiness, kCallPattern)) {
    call_at_ = core::kNever;
    return called_meeting(turn, turn.frame_start(), true);
  }
  if (!readiness.charged) return {};
  if (call_at_ == core::kNever) call_at_ = turn.now() + turn.random_within(turn.timing.wake_turn * 4);
  if (!turn.reached(call_at_) || !turn.charged_to(turn.config.levels.wur_1x)) return {};
  call_at_ = core::kNever;
  turn.commands.radio = {
      .kind = core::RadioCommand::Kind::send_wake, .pattern = kCallPattern, .frame{.size = 1}};
  return called_meeting(turn, turn.radio_start(), false);
}

std::optional<Appointment> CoordinatedSearch::next(core::Turn& turn, const Readiness& readiness) {
  if (client_.busy()) client_.run(turn);
  if (client_.busy() || !readiness.charged) return {};
  const core::Config& config = turn.config;
  if (!client_.fresh(turn.now(), core::stale_age(config.guard, config.drift_ppm) / 2)) {
    client_.acquire(turn);
    return {};
  }
  const core::LocalTime time = client_.next(turn.radio_start() + config.guard, {});
  // The other device's time may be as old as it gets.
  return meeting(config, time,
                 clock_error(config, client_.age_at(time)) / 2 + config.guard / 8 + config.timing_noise,
                 speaks_by_id(config));
}

std::optional<Appointment> CoordinatedWakeSearch::next(core::Turn& turn, const Readiness& readiness) {
  // Answering each cycle on a part-filled store would only keep it there.
  if (!readiness.charged || !hears(turn, readiness, kCyclePattern)) return {};
  return called_meeting(turn, turn.frame_start(), speaks_by_id(turn.config));
}

}  // namespace magpie::baselines
