#include "sink/slot_receiver.h"

#include <algorithm>

#include "core/hash.h"

namespace magpie::sink {
namespace {

using core::Turn;

/// How early a narrow window opens: enough for the noise of both ends' timestamps, but not for drift.
/// The half guard more is what a reporter may creep before it loses the narrow window.
core::Duration narrow_lead(const core::Timing& timing) {
  return std::min(timing.exchange_guard * 3 / 2, timing.data_phase);
}

}  // namespace

bool SlotReceiver::run(Turn& turn, const core::NetworkClock& clock, bool hold_back) {
  if (turn.event.kind == core::EventKind::packet || turn.event.kind == core::EventKind::timeout ||
      !turn.radio_free()) {
    receiving_ = false;
  }
  const bool scheduled = clock.running_tag() != 0 && clock.valid(turn.now());
  // An empty store waits for its threshold rather than waking for every slot.
  if (!scheduled || hold_back || !turn.charged_to(turn.config.levels.radio_on)) {
    cursor_.suspend();
    return !scheduled;
  }
  const core::LocalTime start = opening(turn, clock);
  const core::LocalTime tick_start = cursor_.tick_start();
  const Turn::Due due = turn.radio_due(start, tick_start + turn.timing.data_phase - start);
  if (due == Turn::Due::later) return true;

  const bool funded = turn.has(gate(turn.config));
  if (due == Turn::Due::now && funded) {
    turn.receive_until(tick_start + turn.timing.data_window);
    turn.commands.notes.slot_data = true;
    receiving_ = true;
    packet_due_ = tick_start + turn.timing.data_phase;
    if (turn.config.extensions.adaptive) {
      position_ = static_cast<std::uint16_t>(cursor_.tick() % turn.config.reporters);
      set_punctual(position_, false);
    }
  }
  cursor_.advance();
  turn.wake_at(opening(turn, clock) - turn.config.action_delay);
  return funded;
}

core::LocalTime SlotReceiver::opening(Turn& turn, const core::NetworkClock& clock) {
  const std::uint16_t slots = map_tag_ == clock.running_tag() ? slots_in_use_ : turn.config.reporters;
  if (!turn.config.extensions.adaptive) return cursor_.next(turn, clock, {1, slots}, {});
  const core::Duration delay = turn.timing.data_phase - narrow_lead(turn.timing);
  const core::LocalTime narrow = cursor_.next(turn, clock, {1, slots}, delay);
  const auto position = static_cast<std::size_t>(cursor_.tick() % turn.config.reporters);
  return (punctual_[position / 8] >> position % 8 & 1U) != 0 ? narrow : narrow - delay;
}

void SlotReceiver::on_data(const Turn& turn, const core::NetworkClock& clock, const core::Data& data) {
  if (core::tag_of(data.reception.epoch) == clock.running_tag() && data.slots_in_use > 0) {
    map_tag_ = clock.running_tag();
    slots_in_use_ = std::min(data.slots_in_use, turn.config.reporters);
  }
  // A reporter that creeps early gets its wide window back before it leaves the narrow one.
  if (receiving_ && turn.config.extensions.adaptive) {
    set_punctual(position_, packet_due_ - turn.frame_start() < narrow_lead(turn.timing) / 2);
  }
}

void SlotReceiver::set_punctual(std::size_t position, bool punctual) {
  const unsigned bit = 1U << position % 8;
  std::uint8_t& bits = punctual_[position / 8];
  bits = static_cast<std::uint8_t>(punctual ? bits | bit : bits & ~bit);
}

core::Millivolts SlotReceiver::gate(const core::Config& config) const {
  // A sink that cannot hear a whole round would always run dry at the same slot. So each round favours
  // the slots from a hashed one onwards, and those before it get only the surplus.
  const std::int64_t round = cursor_.tick() / config.reporters;
  const std::int64_t position = cursor_.tick() - round * config.reporters;
  const bool favoured = position >= core::scramble(static_cast<std::uint32_t>(round)) % config.reporters;
  return favoured ? config.levels.radio_on : config.levels.wur_2x;
}

}  // namespace magpie::sink
