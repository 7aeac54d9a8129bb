// Learns how fast the offset to the root's clock moves (extension `adaptive`).
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/config.h"
#include "core/timing.h"

namespace magpie::core {

class DriftEstimator {
 public:
  /// How far the offset moves in `elapsed`.
  [[nodiscard]] Duration over(Duration elapsed) const {
    return rate_ == 0 ? Duration{} : Duration{elapsed.us * rate_ >> kRateShift};
  }
  /// Whether it has watched for long enough that what remains is less than half of 2 rho.
  [[nodiscard]] bool learned() const { return learned_; }

  /// `error` is how far a fresh timestamp fell from the prediction, `elapsed` after the one before.
  void learn(Duration error, Duration elapsed, const Config& config, const Timing& timing) {
    if (elapsed < timing.sync_period / 2) return;
    // More than noise: the temperature changed, and what came before says nothing.
    if (error > timing.exchange_guard || error < Duration{} - timing.exchange_guard) baseline_ = {};
    // Weighting by time makes the noise of all but the first and last timestamp cancel.
    baseline_ = std::min(baseline_, unit(timing) * kLongestBaseline) + elapsed;
    const std::int64_t bound =
        std::min<std::int64_t>(INT16_MAX, (4LL * config.drift_ppm << kRateShift) / 1000000);
    rate_ = static_cast<std::int16_t>(
        std::clamp(rate_ + error.us * (1 << kRateShift) / baseline_.us, -bound, bound));
    learned_ = baseline_ > elapsed && baseline_ >= timing.learning_time();
  }

  void stored_fields(auto& io, const Timing& timing) {
    auto units =
        static_cast<std::uint8_t>(learned_ ? std::min(baseline_ / unit(timing), kLongestBaseline) : 0);
    const std::uint8_t written = units;
    io(rate_, 16);
    io(units, 4);
    if (units == written) return;
    baseline_ = unit(timing) * units;
    learned_ = true;
  }

 private:
  static constexpr int kRateShift = 24;
  static constexpr std::int64_t kLongestBaseline = 15;
  static Duration unit(const Timing& timing) { return timing.age_limit / 4; }

  Duration baseline_;
  std::int16_t rate_ = 0;  ///< In parts per 2^24.
  bool learned_ = false;
};

}  // namespace magpie::core
