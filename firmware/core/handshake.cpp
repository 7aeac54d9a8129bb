#include "core/handshake.h"

#include <algorithm>

#include "core/phase.h"

namespace magpie::core {

void Handshake::call(NodeId peer, Call::Purpose purpose, LocalTime start) {
  MAGPIE_ASSERT(idle());
  peer_ = {.id = peer};
  purpose_ = purpose;
  called_ = true;
  start_ = start;
  step_ = Step::call;
  ++counter_;
}

void Handshake::answer(const Turn& turn, const Call& call) {
  MAGPIE_ASSERT(can_answer());
  peer_ = {call.from, call.root};
  purpose_ = call.purpose;
  counter_ = call.counter;
  called_ = false;
  const Duration tick = turn.config.tick;
  const Duration phase = estimate_phase(turn.event.stamp, turn.timing.wake_latency, tick);
  start_ = next_edge(std::max(turn.frame_start() + turn.timing.wake_turn, turn.radio_start()), phase, tick);
  step_ = Step::answer;
}

void Handshake::on_answer(Turn& turn, const Answer& answer) {
  if (step_ != Step::await_answer || answer.from != peer_.id || answer.counter != counter_) return;
  peer_.root = answer.root;
  turn.commands.notes.aligned = true;
  // The answer began on one of this clock's own edges, which is known better than its timestamp.
  const Duration tick = turn.config.tick;
  begin_packets(turn, next_edge(turn.frame_start() - tick / 2, start_.since_zero % tick, tick));
}

void Handshake::on_packet(Turn& turn, const PacketMessage& message, Conversation& conversation) {
  if (step_ != Step::receiving) return;
  turn.do_long_job();
  const auto ours = [&](const auto* packet) {
    return packet != nullptr && packet->from == peer_.id && packet->to == turn.config.id;
  };
  if (const auto* range = std::get_if<Range>(&message); lower() && ours(range)) {
    conversation.take_range(turn, *range);
    next_packet(turn, range->ack_wanted);
  } else if (const auto* roster = std::get_if<Roster>(&message); !lower() && ours(roster)) {
    conversation.take_roster(turn, *roster);
    next_packet(turn, packet_ == 0);
  }
}

std::optional<Handshake::Outcome> Handshake::run(Turn& turn, NodeId own_root, Conversation& conversation) {
  if (step_ == Step::idle) return {};
  if (step_ < Step::completed && turn.now() >= deadline(turn)) {
    if (step_ == Step::call || step_ == Step::answer) {
      send_wake_frame(turn, own_root);
    } else if (step_ == Step::send || step_ == Step::listen) {
      use_main_radio(turn, conversation);
    } else {
      step_ = Step::failed;
    }
  }
  if (step_ == Step::idle) return {};
  if (step_ < Step::completed) {
    turn.wake_at(deadline(turn));
    if (step_ == Step::await_answer) turn.commands.listen = address_of(turn.config.id);
    return {};
  }
  const bool completed = step_ == Step::completed;
  step_ = Step::idle;
  return Outcome{peer_.id, purpose_, called_, completed, peer_.root};
}

LocalTime Handshake::deadline(const Turn& turn) const {
  const Timing& timing = turn.timing;
  switch (step_) {
    case Step::await_answer:
      // The answer may slip to the next edge, if the callee was busy.
      return start_ + timing.wake_turn + turn.config.tick + timing.wake_latency + timing.exchange_guard;
    case Step::listen: return start_ - timing.exchange_guard - turn.config.action_delay;
    case Step::receiving: return start_ + turn.config.packet_airtime + timing.exchange_guard * 2;
    default: return start_ - turn.config.action_delay;
  }
}

void Handshake::send_wake_frame(Turn& turn, NodeId own_root) {
  const bool possible = turn.radio_due(start_, turn.timing.exchange_guard) == Turn::Due::now &&
                        turn.has(turn.config.levels.wur_1x);
  if (!possible) {
    // A call that never went out says nothing about the peer.
    step_ = called_ ? Step::idle : Step::failed;
  } else if (called_) {
    turn.send_wake(address_of(peer_.id), Call{turn.config.id, peer_.id, own_root, purpose_, counter_});
    start_ = turn.radio_start();
    step_ = Step::await_answer;
  } else {
    turn.send_wake(address_of(peer_.id), Answer{turn.config.id, peer_.id, own_root, counter_});
    begin_packets(turn, start_);
  }
}

void Handshake::use_main_radio(Turn& turn, Conversation& conversation) {
  // V_radio-on admits the transaction, which may then run down to V_radio-off.
  const Thresholds& levels = turn.config.levels;
  const Duration guard = turn.timing.exchange_guard;
  const Duration slack = step_ == Step::send ? guard : Duration{};
  if (!turn.has(packet_ == 0 ? levels.radio_on : levels.radio_off) || !turn.radio_free() ||
      turn.radio_start() > start_ + slack) {
    step_ = Step::failed;
  } else if (step_ == Step::listen) {
    turn.receive_until(start_ + turn.config.packet_airtime + guard);
    step_ = Step::receiving;
  } else if (lower()) {
    turn.send_packet(conversation.compose_roster(turn, peer_));
    next_packet(turn, packet_ == 0);
  } else {
    const Range range = conversation.compose_range(turn, peer_.id);
    turn.send_packet(range);
    next_packet(turn, range.ack_wanted);
  }
}

void Handshake::begin_packets(const Turn& turn, LocalTime answer_start) {
  start_ = answer_start + turn.timing.wake_turn;
  packet_ = 0;
  if (purpose_ == Call::Purpose::farewell) {
    step_ = Step::completed;
  } else {
    step_ = lower() ? Step::send : Step::listen;
  }
}

void Handshake::next_packet(const Turn& turn, bool wanted) {
  start_ = start_ + turn.config.tick;
  ++packet_;
  if (!wanted) {
    step_ = Step::completed;
  } else {
    step_ = step_ == Step::send ? Step::listen : Step::send;
  }
}

}  // namespace magpie::core
