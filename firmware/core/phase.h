// The phase between two clocks, from one wake-up frame.
#pragma once

#include "core/units.h"

namespace magpie::core {

/// Eq. (9) and (10): where the sender's clock edges fall within the receiver's tick. `latency` runs from
/// the frame's start, which is one of those edges, to `woke`. The term c * T_clk vanishes modulo T_clk.
constexpr Duration estimate_phase(LocalTime woke, Duration latency, Duration tick) {
  return (woke.since_zero - latency) % tick;
}

/// The first edge of that clock at or after `from`. The paper's T_clk - delta is this wait only when
/// T_resp is a whole number of ticks.
constexpr LocalTime next_edge(LocalTime from, Duration phase, Duration tick) {
  return from + (phase - from.since_zero) % tick;
}

}  // namespace magpie::core
