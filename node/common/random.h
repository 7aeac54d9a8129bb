// Random streams that are the same on every platform, keyed so that no two users share one.
#pragma once

#include <cstdint>
#include <string_view>

namespace magpie {

/// SplitMix64, started from (seed, device, purpose).
class Random {
 public:
  constexpr Random(std::uint64_t seed, std::uint64_t device, std::string_view purpose)
      : state_(mix(mix(seed + kStep) + device)) {
    for (const char letter : purpose) state_ = mix(state_ + static_cast<std::uint8_t>(letter));
  }

  constexpr std::uint64_t next() { return mix(state_ += kStep); }
  /// Uniform in [0, bound).
  constexpr std::uint64_t below(std::uint64_t bound) {
    return static_cast<std::uint64_t>((static_cast<unsigned __int128>(next()) * bound) >> 64U);
  }
  /// Uniform in [low, high].
  constexpr std::int64_t between(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(below(static_cast<std::uint64_t>(high - low) + 1));
  }
  /// Uniform in [0, 1).
  constexpr double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  constexpr bool chance(double probability) { return uniform() < probability; }
  /// Mean 1.
  double exponential();
  /// Mean 0, standard deviation 1.
  double normal();

 private:
  static constexpr std::uint64_t kStep = 0x9E3779B97F4A7C15;
  static constexpr std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EB;
    return x ^ (x >> 31U);
  }

  std::uint64_t state_;
};

/// The natural logarithm from basic arithmetic alone: the C library's may differ between processors.
double portable_log(double x);

}  // namespace magpie
