#include "core/controllers.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace magpie::core {

Coarse cheapest_quantile(const ChargeTimes& times) {
  const auto size = static_cast<std::int32_t>(times.size());
  std::int32_t best = size;
  for (std::int32_t covered = size - 1; covered * 4 >= size * 3; --covered) {
    if (times[covered - 1].count() * (2 * best - size) < times[best - 1].count() * (2 * covered - size)) {
      best = covered;
    }
  }
  return times[best - 1];
}

Listening cheapest_listening(const ChargeTimes& times, const Config& config, const Timing& timing) {
  constexpr std::int32_t kOne = 256;
  constexpr std::size_t kPoints = 4;
  const auto ticks = [&](Duration span) {
    return static_cast<std::int32_t>(std::min<std::int64_t>(span / config.tick, 1 << 20));
  };
  // J only falls as delta rises, so delta is the most that can be had: half the harvest, and half the
  // time, since the other half is for hearing calls.
  const std::int32_t duty = std::clamp<std::int32_t>(
      ticks(config.listen_per_store) * (kOne / 2) / times.quantile(50).count(), 1, kOne / 2);
  const std::int32_t fixed_cost = ticks(config.listen_per_event * 2) + 1;
  const std::int32_t longest = ticks(config.listen_window);

  // q(L) is taken over a few evenly spaced charging times. The active width w is under a tick.
  std::array<std::int32_t, kPoints> points{};
  for (std::size_t i = 0; i < kPoints; ++i)
    points[i] = times[(2 * i + 1) * times.size() / (2 * kPoints)].count();
  constexpr std::int32_t kCertain = 1 + kPoints * kOne;

  std::int32_t best_length = 0;
  std::int64_t best_cost = 0;
  std::int64_t best_chance = 0;
  std::int32_t chance = 0;
  for (std::int32_t length = ticks(timing.opportunity * 4);
       best_length == 0 || (length <= longest && chance < kCertain); length *= 2) {
    chance = 1;
    for (const std::int32_t point : points)
      chance += length + 1 >= point ? kOne : (length + 1) * kOne / point;
    const std::int64_t cost = std::int64_t{fixed_cost} * kOne + std::int64_t{duty} * length;
    if (best_length == 0 || cost * best_chance < best_cost * chance) {
      best_length = length;
      best_cost = cost;
      best_chance = chance;
    }
  }
  const Duration window = config.tick * best_length;
  return {window, window * (kOne - duty) / duty};
}

bool RegimeTest::changed(Coarse sample, const ChargeHistory& history) {
  if (strikes_ == 0) {
    if (history.size() < 2 * kStrikes) return false;
    usual_ = history.extremes();
  }
  // Were the recharges exchangeable, four in a row beyond all 32 before them would be a chance of 1 in
  // 58,905. The margin keeps a very steady harvest from tripping on a slight change.
  if (sample.count() * 4 > usual_.longest.count() * 5 + 4) {
    strikes_ = std::max(strikes_, 0) + 1;
  } else if (sample.count() * 5 + 4 < usual_.shortest.count() * 4) {
    strikes_ = std::min(strikes_, 0) - 1;
  } else {
    strikes_ = 0;
  }
  if (strikes_ != static_cast<int>(kStrikes) && strikes_ != -static_cast<int>(kStrikes)) return false;
  strikes_ = 0;
  return true;
}

}  // namespace magpie::core
