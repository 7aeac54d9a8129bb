// How long a round is, and which ticks belong to it.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/coarse.h"
#include "core/units.h"

namespace magpie::core {

/// Eq. (11), for the larger of the charging-time quantiles: T_cyc in ticks.
constexpr Coarse sync_cycle(Duration quantile, Duration tick) {
  return Coarse::at_least(std::max<std::int64_t>(1, ceil_div(quantile, tick)));
}

/// Eq. (16): C_op as a multiple of C_dis = N ticks. Every slot therefore keeps its place modulo N, and
/// reporters that disagree about the cycle still never collide.
constexpr Coarse reconcile_cycle(Coarse sync_ticks, std::uint16_t reporters) {
  return Coarse::at_least(std::max<std::int32_t>(1, (sync_ticks.count() + reporters - 1) / reporters));
}

/// Names an epoch in the one byte that a wake-up frame can spare. Zero is none.
constexpr std::uint8_t tag_of(Epoch epoch) {
  // (epoch - 1) % 255 + 1, as the sum of its bytes, since the chip cannot divide.
  const unsigned sum = (epoch.value >> 8U) + (epoch.value & 0xFFU);
  return static_cast<std::uint8_t>(sum > 255 ? sum - 255 : sum);
}

constexpr bool tag_is_newer(std::uint8_t tag, std::uint8_t other) {
  return tag != 0 && tag != other && (other == 0 || tag - other + (tag < other ? 255 : 0) < 128);
}

/// What the root announces: which slot map runs, and the cycle in this era and from the next on.
struct CyclePlan {
  std::uint8_t tag = 0;  ///< Zero while no schedule runs.
  Coarse multiple;
  Coarse next_multiple;

  [[nodiscard, gnu::always_inline]] constexpr bool running() const {
    return tag != 0 && multiple.known() && next_multiple.known();
  }
  friend constexpr bool operator==(const CyclePlan&, const CyclePlan&) = default;
};

/// Consecutive slots, counted from 1.
struct SlotRange {
  std::uint16_t first = 0;
  std::uint16_t size = 0;
  friend constexpr bool operator==(SlotRange, SlotRange) = default;
};

/// The first tick at or after `from` that is one of `slots`, in rounds of `cycle` ticks from tick zero.
constexpr std::int64_t next_slot_tick(std::int64_t from, std::int64_t cycle, SlotRange slots) {
  const std::int64_t position = from % cycle;
  const std::int64_t first = slots.first - 1;
  return from - position + (position < first + slots.size ? std::max(position, first) : cycle + first);
}

}  // namespace magpie::core
