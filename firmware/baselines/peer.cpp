#include "baselines/peer.h"

namespace magpie::baselines {

void Peer::handle(const core::Event& event, core::Commands& commands) {
  core::Turn turn(config_, timing_, event, commands);
  if (event.kind == core::EventKind::boot && connects_) connection_.restore(turn);
  search().sustain(turn);
  switch (step_) {
    case Step::idle:
    case Step::waiting: return idle(turn);
    case Step::beacon_sent: window_end_ = turn.radio_start() + appointment_.window; return listen(turn);
    case Step::listening:
      if (window_ended(turn)) on_window_end(turn);
      return;
    case Step::replying: return reply(turn);
    case Step::over: return finish(turn);
  }
}

void Peer::idle(core::Turn& turn) {
  if (const auto charge_time = recharge_.run(turn)) connection_.learn(*charge_time);
  if (recharge_.draining()) return;

  if (step_ == Step::idle) {
    std::optional<Appointment> next = connection_.next(turn);
    if (!next) next = search().next(turn, recharge_.readiness(turn));
    if (!next) return;
    appointment_ = *next;
    step_ = Step::waiting;
    if (config_.id != core::kSinkId) {
      turn.commands.sample_sensor = true;
      sampled_ = turn.now();
    }
    turn.wake_at(appointment_.start - config_.action_delay);
  } else if (turn.reached(appointment_.start - config_.action_delay)) {
    start(turn);
  }
}

void Peer::start(core::Turn& turn) {
  if (!recharge_.readiness(turn).funded) {
    step_ = Step::idle;
    return turn.wake_at(turn.now());
  }
  if (const auto charge_time = recharge_.interrupt(turn)) connection_.learn(*charge_time);
  turn.commands.watch_above.reset();
  beacon_start_ = turn.radio_start();
  if (!appointment_.speaks) {
    window_end_ = turn.radio_start() + appointment_.window;
    return listen(turn);
  }
  send(turn, {.kind = Packet::Kind::beacon, .reading = reading(turn), .model = connection_.model()});
  step_ = Step::beacon_sent;
  turn.wake_at(turn.now());
}

void Peer::listen(core::Turn& turn) {
  if (window_end_ - turn.radio_start() < config_.packet_airtime || !turn.has(config_.levels.radio_off)) {
    return finish(turn);
  }
  turn.receive_until(window_end_);
  step_ = Step::listening;
}

void Peer::on_window_end(core::Turn& turn) {
  const std::optional<Packet> packet = received(turn);
  if (!packet) return finish(turn);
  hand_over(turn, *packet);
  if (!connection_.accepts(packet->from)) return listen(turn);

  if (packet->kind == Packet::Kind::beacon && turn.has(config_.levels.radio_off)) {
    ack_ = {.kind = Packet::Kind::ack, .to = packet->from, .reading = reading(turn)};
    if (connects_) ack_.interval = connection_.interval_with(packet->model, config_);
    beacon_start_ = turn.frame_start();
    reply_at_ = reply_at(turn);
    step_ = Step::replying;
    turn.wake_at(reply_at_);
  } else if (packet->kind == Packet::Kind::ack && packet->to == config_.id && appointment_.speaks) {
    turn.commands.notes.aligned = true;
    if (connects_) connection_.met(turn, packet->from, beacon_start_, packet->interval);
    step_ = Step::over;
    turn.wake_at(turn.now());
  } else {
    listen(turn);
  }
}

void Peer::reply(core::Turn& turn) {
  if (!turn.reached(reply_at_)) return;
  send(turn, ack_);
  if (connects_) connection_.met(turn, ack_.to, beacon_start_, ack_.interval);
  step_ = Step::over;
  turn.wake_at(turn.now());
}

void Peer::finish(core::Turn& turn) {
  step_ = Step::idle;
  recharge_.begin(turn);
  if (recharge_.draining()) {
    turn.wake_at(turn.now());
  } else {
    idle(turn);
  }
}

std::optional<core::Reading> Peer::reading(const core::Turn& turn) const {
  if (!sampled_) return {};
  return reading_of(turn, *sampled_);
}

}  // namespace magpie::baselines
