#include "sink/slot_receiver.h"

#include "core/hash.h"

namespace magpie::sink {

using core::Turn;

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
  const auto opens = [&] { return cursor_.next(turn, clock, {1, turn.config.reporters}, {}); };
  const core::LocalTime start = opens();
  const Turn::Due due = turn.radio_due(start, turn.timing.data_phase);
  if (due == Turn::Due::later) return true;

  const bool funded = turn.has(gate(turn.config));
  if (due == Turn::Due::now && funded) {
    turn.receive_until(start + turn.timing.data_window);
    turn.commands.notes.slot_data = true;
    receiving_ = true;
  }
  cursor_.advance();
  turn.wake_at(opens() - turn.config.action_delay);
  return funded;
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
