#include "baselines/coordinator.h"

namespace magpie::baselines {

void Coordinator::handle(const core::Event& event, core::Commands& commands) {
  core::Turn turn(config_, timing_, event, commands);
  if (window_ended(turn)) receiving_ = false;
  if (const std::optional<Packet> packet = received(turn)) on_packet(turn, *packet);

  if (wakes_ && wake_frame_at_ == core::kNever) wake_frame_at_ = cycle_after(turn.radio_start());
  if (reply_at_ != core::kNever) {
    if (!turn.reached(reply_at_)) return;
    reply_at_ = core::kNever;
    reply_.interval = cycle_after(turn.radio_start()) - turn.radio_start();
    send(turn, reply_);
  } else if (wakes_ && turn.reached(wake_frame_at_ - config_.action_delay)) {
    wake_frame_at_ = core::kNever;
    commands.radio = {
        .kind = core::RadioCommand::Kind::send_wake, .pattern = kCyclePattern, .frame{.size = 1}};
  }

  if (!turn.radio_free()) {
    receiving_ = false;
    turn.wake_at(turn.now());
  } else if (!receiving_) {
    receiving_ = true;
    turn.receive_until(turn.now() + core::seconds(3600));
    commands.notes.slot_data = true;
  }
}

void Coordinator::on_packet(core::Turn& turn, const Packet& packet) {
  const bool in_slot =
      packet.reading && packet.kind != Packet::Kind::beacon && packet.kind != Packet::Kind::ack;
  hand_over(turn, packet, kCoordinatedEpoch, in_slot ? packet.from.value : std::uint16_t{0});
  if (in_slot) {
    if (heard_[0] && heard_[0]->from != packet.from) heard_[1] = heard_[0];
    heard_[0] = {packet.from, turn.now()};
  }
  if (packet.kind == Packet::Kind::time && packet.from < config_.id)
    cycle_start_ = turn.frame_start() + packet.interval;
  if (packet.kind != Packet::Kind::ask_time || packet.to != config_.id) return;
  reply_at_ = reply_at(turn);
  reply_ = {.kind = Packet::Kind::time,
            .to = packet.from,
            .neighbour_heard = in_slot && heard_[1] && turn.now() - heard_[1]->time < cycle_};
}

}  // namespace magpie::baselines
