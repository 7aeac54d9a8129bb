#include "baselines/cycle_client.h"

namespace magpie::baselines {
namespace {

/// A coordinator that has answered before is not left for a lost frame or two.
constexpr std::uint8_t kPatience = 2;

}  // namespace

void CycleClient::ask(core::Turn& turn, std::optional<core::Reading> reading) {
  const core::NodeId sink{static_cast<std::uint16_t>(asked_ == 0 ? 0 : turn.config.reporters + asked_)};
  send(turn, {.kind = Packet::Kind::ask_time, .to = sink, .reading = reading});
  step_ = Step::asked;
  turn.wake_at(turn.now());
}

void CycleClient::acquire(core::Turn& turn) {
  if (turn.reached(retry_at_) && turn.charged_to(exchange_gate(turn.config))) ask(turn);
}

std::optional<Packet> CycleClient::run(core::Turn& turn) {
  if (step_ == Step::asked && turn.has(turn.config.levels.radio_on)) {
    turn.receive_until(turn.radio_start() + reply_window(turn.config));
    step_ = Step::listening;
    return {};
  }
  if (step_ == Step::listening && !window_ended(turn)) return {};
  step_ = Step::idle;
  const std::optional<Packet> packet = received(turn);
  if (!packet || packet->kind != Packet::Kind::time || packet->to != turn.config.id) {
    if (patience_ > 0) {
      --patience_;
    } else {
      asked_ = static_cast<std::uint16_t>((asked_ + 1) % sinks_);
    }
    retry_at_ = turn.now() + turn.random_within(turn.config.tick * (turn.config.reporters + 1));
    return {};
  }
  known_ = true;
  patience_ = kPatience;
  told_by_ = packet->from;
  told_at_ = turn.frame_start();
  cycle_start_ = told_at_ + packet->interval;
  turn.commands.notes.time_taken = true;
  return packet;
}

}  // namespace magpie::baselines
