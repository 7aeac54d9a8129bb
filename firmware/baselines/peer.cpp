#include "baselines/peer.h"

namespace magpie::baselines {

void Peer::handle(const core::Event& event, core::Commands& commands) {
  core::Turn turn(config_, timing_, event, commands);
  if (event.kind == core::EventKind::boot && connects_) connection_.restore(turn);
  search().sustain(turn);
  step(turn);
  reading_.keep_period(turn);
}

void Peer::step(core::Turn& turn) {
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
    if (!config_.is_sink() && !core::periodic(config_)) reading_.take(turn);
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
  send(turn, {.kind = Packet::Kind::beacon, .reading = reading_.get(turn), .model = connection_.model()});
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
    ack_ = {.kind = Packet::Kind::ack, .to = packet->from, .reading = reading_.get(turn)};
    if (connects_) ack_.interval = connection_.interval_with(packet->model, config_);
    beacon_start_ = turn.frame_start();
    reply_at_ = reply_at(turn);
    step_ = Step::replying;
    turn.wake_at(reply_at_);
  } else if (packet->kind == Packet::Kind::ack && packet->to == config_.id && appointment_.speaks) {
    turn.commands.notes.aligned = true;
    met(turn, packet->from, packet->interval);
  } else {
    listen(turn);
  }
}

void Peer::reply(core::Turn& turn) {
  if (!turn.reached(reply_at_)) return;
  send(turn, ack_);
  met(turn, ack_.to, ack_.interval);
}

void Peer::met(core::Turn& turn, core::NodeId peer, core::Duration interval) {
  if (connects_) connection_.met(turn, peer, beacon_start_, interval);
  // One taken since the encounter began has not gone out.
  if (core::periodic(config_) && core::names_a_sink(config_, peer))
    reading_.forget_if_before(beacon_start_ - config_.action_delay);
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

}  // namespace magpie::baselines
