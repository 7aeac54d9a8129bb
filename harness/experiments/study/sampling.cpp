#include "study/sampling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "baselines/find.h"
#include "core/cycle.h"
#include "models/scenarios.h"
#include "node/random.h"

namespace magpie::study {

double slotted_find_latency(double charge_slots, std::uint64_t seed) {
  Random random(seed, 0, "find");
  const auto delay = [&] {
    return baselines::find_delay(charge_slots, [&] { return static_cast<std::uint32_t>(random.next()); });
  };
  const auto charge = static_cast<std::int64_t>(charge_slots);
  const auto half_period =
      static_cast<std::int64_t>((charge_slots + 1 / baselines::find_probability(charge_slots)) / 2);
  std::int64_t first = delay();
  std::int64_t second = half_period + delay();
  while (first != second) (first < second ? first : second) += charge + delay();
  return static_cast<double>(first);
}

double joint_readiness_percent(node::Scenario scenario, double multiplier, std::uint64_t seed) {
  constexpr std::size_t kSamples = 5000;
  constexpr std::size_t kWindow = 32;
  constexpr std::size_t kQuantileRank = (kWindow * 9 + 9) / 10 - 1;
  const core::Duration tick{node::Hardware{}.tick / std::chrono::microseconds{1}};
  std::array sources{node::ChargingTimes(scenario, seed, {1}), node::ChargingTimes(scenario, seed, {2})};
  std::array<std::array<Nanos, kWindow>, 2> windows{};
  std::size_t ready = 0;
  for (std::size_t k = 0; k < kSamples; ++k) {
    Nanos quantile{};
    Nanos slower{};
    for (std::size_t device = 0; device < 2; ++device) {
      std::array<Nanos, kWindow> sorted = windows[device];
      std::nth_element(sorted.begin(), sorted.begin() + kQuantileRank, sorted.end());
      quantile = std::max(quantile, sorted[kQuantileRank]);
      windows[device][k % kWindow] = sources[device].next();
      slower = std::max(slower, windows[device][k % kWindow]);
    }
    const core::Duration cycle =
        tick * core::sync_cycle({std::llround(to_seconds(quantile) * multiplier * 1e6)}, tick).count();
    if (k >= kWindow && slower <= std::chrono::microseconds{cycle.us}) ++ready;
  }
  return 100.0 * static_cast<double>(ready) / (kSamples - kWindow);
}

double within_deadline_percent(node::Scenario scenario, double factor, std::uint64_t seed) {
  node::ChargingTimes source(scenario, seed, {1});
  std::array<double, 1000> times{};
  for (double& time : times) time = to_seconds(source.next());
  const double deadline = factor * std::accumulate(times.begin(), times.end(), 0.0) / times.size();
  const auto within =
      std::count_if(times.begin(), times.end(), [&](double time) { return time <= deadline; });
  return 100.0 * static_cast<double>(within) / times.size();
}

}  // namespace magpie::study
