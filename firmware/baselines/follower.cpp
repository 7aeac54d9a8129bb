#include "baselines/follower.h"

namespace magpie::baselines {

void Follower::handle(const core::Event& event, core::Commands& commands) {
  core::Turn turn(config_, timing_, event, commands);
  step(turn);
  reading_.keep_period(turn);
}

void Follower::step(core::Turn& turn) {
  if (client_.busy()) {
    if (const auto answer = client_.run(turn); answer && answer->neighbour_heard && !met_) {
      met_ = true;
      turn.commands.notes.aligned = true;
    }
    if (client_.busy()) return;
  }
  has_time_ = client_.fresh(turn.now(), age_limit_);
  if (has_time_) return run_slot(turn);
  slot_at_ = core::kNever;
  client_.acquire(turn);
}

void Follower::run_slot(core::Turn& turn) {
  const core::Duration lead = config_.tick / 4;
  if (slot_at_ == core::kNever) {
    if (core::periodic(config_) && !reading_.held()) return;
    // Sleeping through slots that it cannot fund costs less than waking for each.
    if (!turn.charged_to(exchange_gate(config_))) return;
    slot_at_ = client_.next(turn.now() + lead, config_.tick * (config_.id.value - 1) + config_.guard / 2);
    if (!core::periodic(config_)) reading_.forget();
  }
  if (!client_.fresh(slot_at_, age_limit_ - config_.tick)) {
    // The time would be stale by then, so it is refreshed out of turn shortly before.
    if (turn.reached(slot_at_ - age_limit_ / 2)) {
      slot_at_ = core::kNever;
      client_.acquire(turn);
    }
    return;
  }
  if (!reading_.held()) {
    if (!turn.reached(slot_at_ - lead)) return;
    reading_.take(turn);
    return turn.wake_at(slot_at_ - config_.action_delay);
  }
  if (!turn.reached(slot_at_ - config_.action_delay)) return;
  slot_at_ = core::kNever;
  turn.wake_at(turn.now());
  if (!turn.has(config_.levels.radio_on)) return;
  const std::optional<core::Reading> reading = reading_.get(turn);
  reading_.forget();
  if (met_ && client_.fresh(turn.now(), age_limit_ / 2)) {
    send(turn, {.kind = Packet::Kind::data, .reading = reading});
  } else {
    client_.ask(turn, reading);
  }
}

core::Status Follower::status() const {
  return {.issuer = client_.coordinator(),
          .epoch = kCoordinatedEpoch,
          .slot = config_.id.value,
          .cycle = has_time_ ? client_.cycle() : core::Duration{},
          .time_valid = has_time_,
          .queued = reading_.waiting(config_)};
}

}  // namespace magpie::baselines
