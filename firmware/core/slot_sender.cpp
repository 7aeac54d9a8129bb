#include "core/slot_sender.h"

#include <algorithm>

namespace magpie::core {

void SlotSender::run(Turn& turn, const NetworkClock& clock, const Assignment* assignment, bool hold_back) {
  if (assignment == nullptr || !clock.valid(turn.now())) {
    notification_.suspend();
    packet_.suspend();
    return;
  }
  const Timing& timing = turn.timing;
  const SlotRange slot{assignment->slots.first, 1};
  const Duration slack = std::min(timing.exchange_guard, turn.config.guard / 4);

  const auto packet_due = [&] {
    return turn.radio_due(packet_.next(turn, clock, slot, timing.data_phase), slack);
  };
  if (const Turn::Due due = packet_due(); due != Turn::Due::later) {
    if (due == Turn::Due::now && !hold_back) send(turn, *assignment);
    packet_.advance();
    packet_due();
  }
  const auto notification_due = [&] {
    return turn.radio_due(notification_.next(turn, clock, slot, timing.data_phase - timing.notify_lead),
                          slack);
  };
  if (const Turn::Due due = notification_due(); due != Turn::Due::later) {
    prepare(turn, clock, *assignment, due == Turn::Due::now && !hold_back);
    notification_.advance();
    notification_due();
  }
}

void SlotSender::prepare(Turn& turn, const NetworkClock& clock, const Assignment& assignment,
                         bool may_notify) {
  if (!turn.has(turn.config.levels.radio_off)) return;
  turn.commands.sample_sensor = true;
  reading_usable_until_ = turn.now() + turn.timing.notify_lead + turn.config.tick / 2;
  if (may_notify && turn.config.notify && turn.has(turn.config.levels.wur_1x)) {
    const Version& version = assignment.version;
    turn.send_wake(kNotifyPattern,
                   Notify{turn.config.id, version.issuer, version.epoch, clock.plan(turn.now()).multiple});
  }
}

void SlotSender::send(Turn& turn, const Assignment& assignment) {
  if (turn.now() > reading_usable_until_ || !turn.has(turn.config.levels.radio_on)) return;
  Data data{{.source = turn.config.id,
             .epoch = assignment.version.epoch,
             .slot = assignment.slots.first,
             .count = 1}};
  // Numbering readings by the round needs no counter that would have to survive a brownout.
  data.reception.readings[0] = {static_cast<std::uint32_t>(packet_.tick() / turn.config.reporters),
                                turn.event.sensor};
  turn.send_packet(data);
  turn.commands.notes.slot_data = true;
}

}  // namespace magpie::core
