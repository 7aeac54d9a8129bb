// The controllers that the paper describes and leaves out (extension `adaptive`).
#pragma once

#include "core/charge_history.h"
#include "core/config.h"
#include "core/timing.h"

namespace magpie::core {

/// Eq. (12): the quantile q(alpha) whose alpha minimises q(alpha) / (2 alpha - 1). Alpha stays at 0.75 or
/// more, which holds the miss tail of Eq. (15) to at most one half per cycle. Needs one charging time.
Coarse cheapest_quantile(const ChargeTimes& times);

struct Listening {
  Duration window;  ///< L.
  Duration gap;     ///< The mean pause after each window, which makes the duty delta.
};

/// Eq. (5): the window and duty with the least listening energy per first contact.
Listening cheapest_listening(const ChargeTimes& times, const Config& config, const Timing& timing);

/// The calibration test: several recharges in a row outside what the history predicts.
class RegimeTest {
 public:
  static constexpr std::size_t kStrikes = 4;

  /// Before `sample` joins `history`. True when the older history should be dropped.
  bool changed(Coarse sample, const ChargeHistory& history);
  [[nodiscard]] bool in_doubt() const { return strikes_ != 0; }

 private:
  ChargeHistory::Extremes usual_;  ///< Of the history before the first strike.
  int strikes_ = 0;                ///< Negative for fast recharges.
};

}  // namespace magpie::core
