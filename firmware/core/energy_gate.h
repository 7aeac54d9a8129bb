// The decisions of Section III-B that outlast one event.
#pragma once

#include <optional>

#include "core/turn.h"

namespace magpie::core {

class EnergyGate {
 public:
  /// Whether a handshake may be opened or flash erased. If not, the device is woken when it may.
  bool may_open(Turn& turn) {
    wants_charge_ = !turn.charged_to(turn.config.levels.wur_2x) || wants_charge_;
    return turn.has(turn.config.levels.wur_2x);
  }

  /// True when data slots have kept the store from a handshake for so long that they must give way.
  [[nodiscard]] bool starving(const Turn& turn) const {
    return waiting_since_ && turn.now() - *waiting_since_ > turn.timing.sync_period;
  }

  /// Last in a turn: listens on `pattern` if the store allows. Returns true once on each fall below
  /// V_radio-off, when state must be committed.
  bool close(Turn& turn, WakePattern pattern) {
    const Thresholds& levels = turn.config.levels;
    if (!wants_charge_) {
      waiting_since_.reset();
    } else if (!waiting_since_) {
      waiting_since_ = turn.now();
    }
    // Listen, charge, listen: where the harvest cannot cover the receiver, this is its duty cycle.
    listening_ = (listening_ && turn.has(levels.radio_on)) ||
                 turn.charged_to(wants_charge_ ? levels.wur_2x : levels.wur_1x);
    if (listening_ && !turn.commands.listen) turn.commands.listen = pattern;
    wants_charge_ = false;

    if (turn.has(levels.radio_on)) committed_ = false;
    const bool commit = !committed_ && !turn.has(levels.radio_off);
    committed_ = committed_ || commit;
    if (!committed_) turn.commands.watch_below = listening_ ? levels.radio_on : levels.radio_off;
    return commit;
  }

 private:
  std::optional<LocalTime> waiting_since_;
  bool wants_charge_ = false;
  bool listening_ = true;
  bool committed_ = false;
};

}  // namespace magpie::core
