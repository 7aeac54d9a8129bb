#include "core/slot_sender.h"

#include <algorithm>

namespace magpie::core {
namespace {

/// Numbering readings by the round needs no counter that would have to survive a brownout.
std::uint32_t round_of(const SlotCursor& cursor, const Config& config) {
  return static_cast<std::uint32_t>(cursor.tick() / config.reporters);
}

}  // namespace

void SlotSender::run(Turn& turn, const NetworkClock& clock, const Orders& orders) {
  finish_last_turn(turn);
  if (periodic(turn.config)) sample(turn, orders);
  const bool idle = periodic(turn.config) && queue_.size() == 0;
  if (idle || orders.assignment == nullptr || !clock.valid(turn.now())) {
    notification_.suspend();
    packet_.suspend();
    return;
  }
  const Timing& timing = turn.timing;
  // The other quarter of the guard on that side is left for drift.
  const Duration slack = std::min(timing.exchange_guard, turn.config.guard / 4);
  const auto due = [&](SlotCursor& cursor, Duration offset) {
    return turn.radio_due(
        cursor.next(turn, clock, {orders.assignment->slots.first, 1}, offset, orders.stride), slack);
  };

  if (const Turn::Due packet = due(packet_, timing.data_phase); packet != Turn::Due::later) {
    if (packet == Turn::Due::now && admitted_) send(turn, *orders.assignment);
    packet_.advance();
    due(packet_, timing.data_phase);
  }
  const Duration early = timing.data_phase - timing.notify_lead;
  if (const Turn::Due notification = due(notification_, early); notification != Turn::Due::later) {
    admitted_ = turn.has(orders.reserve);
    prepare(turn, clock, *orders.assignment, notification == Turn::Due::now && admitted_);
    notification_.advance();
    due(notification_, early);
  }
}

void SlotSender::finish_last_turn(Turn& turn) {
  if (awaiting_ == Awaiting::window && turn.has(turn.config.levels.radio_off)) {
    // The sink takes the packet, stores its mark and sends in three steps of about an event each.
    turn.receive_until(turn.radio_start() + turn.config.action_delay * 3 + turn.config.packet_airtime);
    awaiting_ = Awaiting::confirmation;
  } else {
    awaiting_ = Awaiting::nothing;
  }
  if (sample_to_queue_ && turn.may_do_long_job()) {
    sample_to_queue_ = false;
    queue_.push(turn, turn.event.sensor, sample_number_, sampler_.sampled_at());
  }
  queue_.mend(turn);
}

void SlotSender::sample(Turn& turn, const Orders& orders) {
  if (sample_to_queue_ || !sampler_.run(turn.config, turn.event, turn.commands)) return;
  sample_to_queue_ = true;
  sample_number_ = sampler_.number(turn.config);
  // The next slot may be too near for a notification, which is otherwise what admits it.
  if (queue_.size() == 0) admitted_ = turn.has(orders.reserve);
}

void SlotSender::on_confirmation(Turn& turn, const Confirmation& confirmation) {
  // With a reading about to be stored, this turn has no room for another header. The next packet asks again.
  if (confirmation.to == turn.config.id && !sample_to_queue_) queue_.on_confirmation(turn, confirmation);
}

void SlotSender::prepare(Turn& turn, const NetworkClock& clock, const Assignment& assignment,
                         bool may_notify) {
  if (!turn.has(turn.config.levels.radio_off)) return;
  if (!periodic(turn.config)) {
    turn.commands.sample_sensor = true;
    reading_usable_until_ = turn.now() + turn.timing.notify_lead + turn.config.tick / 2;
    if (turn.config.extensions.reliable) {
      sample_to_queue_ = true;
      sample_number_ = round_of(notification_, turn.config);
      turn.wake_at(turn.now());
    }
  }
  if (may_notify && turn.config.notify && turn.has(turn.config.levels.wur_1x)) {
    const Version& version = assignment.version;
    turn.send_wake(kNotifyPattern,
                   Notify{turn.config.id, version.issuer, version.epoch, clock.plan(turn.now()).multiple});
  }
}

void SlotSender::send(Turn& turn, const Assignment& assignment) {
  const bool queues = turn.config.extensions.reliable || periodic(turn.config);
  // A reading goes out only once it is stored, or a brownout could give its number to another.
  const bool ready = queues ? queue_.size() > 0 && !turn.stores() : turn.now() <= reading_usable_until_;
  if (!ready || !turn.has(turn.config.levels.radio_on)) return;

  Data data{.reception = {.source = turn.config.id,
                          .epoch = assignment.version.epoch,
                          .slot = assignment.slots.first},
            .slots_in_use = assignment.slots_in_use};
  if (queues) {
    queue_.compose(turn, data);
  } else {
    data.reception.count = 1;
    data.reception.readings[0] = {round_of(packet_, turn.config), turn.event.sensor};
    // A cycle shorter than T_resp has another slot within that time, which must not send it again.
    reading_usable_until_ = {};
  }
  turn.send_packet(data);
  turn.commands.notes.slot_data = true;
  if (!data.confirm) return;
  awaiting_ = Awaiting::window;
  turn.wake_at(turn.now());
}

}  // namespace magpie::core
