// True time and physical quantities. Time and energy are integers, so that sums are exact in any order.
#pragma once

#include <chrono>
#include <compare>
#include <cstdint>

#include "core/units.h"

namespace magpie {

using core::kSinkId;
using core::NodeId;

using Nanos = std::chrono::nanoseconds;
/// Virtual time since the emulation began. No device can read it.
struct VirtualClock {
  using duration = Nanos;
};
using TrueTime = std::chrono::time_point<VirtualClock, Nanos>;
inline constexpr TrueTime kEndOfTime{Nanos{INT64_MAX / 2}};

/// For delays that come out of a division, and may be longer than time itself.
constexpr TrueTime saturating_add(TrueTime time, __int128 nanoseconds) {
  return nanoseconds >= (kEndOfTime - time).count() ? kEndOfTime
                                                    : time + Nanos{static_cast<std::int64_t>(nanoseconds)};
}

/// Most amounts fit a word, and then need no call to the long division.
constexpr __int128 quotient(__int128 amount, std::int64_t unit) {
  const auto word = static_cast<std::int64_t>(amount);
  return word == amount && unit > 0 ? word / unit : amount / unit;
}

struct Power {
  std::int64_t nanowatts = 0;
  friend constexpr auto operator<=>(Power, Power) = default;
  friend constexpr Power operator+(Power a, Power b) { return {a.nanowatts + b.nanowatts}; }
  friend constexpr Power operator-(Power a, Power b) { return {a.nanowatts - b.nanowatts}; }
  [[nodiscard]] constexpr double watts() const { return static_cast<double>(nanowatts) * 1e-9; }
};

/// A nanowatt for a nanosecond is one attojoule.
struct Energy {
  __int128 attojoules = 0;
  friend constexpr auto operator<=>(Energy, Energy) = default;
  friend constexpr Energy operator+(Energy a, Energy b) { return {a.attojoules + b.attojoules}; }
  friend constexpr Energy operator-(Energy a, Energy b) { return {a.attojoules - b.attojoules}; }
  constexpr Energy& operator+=(Energy other) { return *this = *this + other; }
  [[nodiscard]] constexpr double joules() const { return static_cast<double>(attojoules) * 1e-18; }
};

constexpr Energy operator*(Power power, Nanos time) {
  return {static_cast<__int128>(power.nanowatts) * time.count()};
}

struct Volts {
  double value = 0;
  friend constexpr auto operator<=>(Volts, Volts) = default;
};
struct Amperes {
  double value = 0;
  friend constexpr auto operator<=>(Amperes, Amperes) = default;
};
struct Farads {
  double value = 0;
  friend constexpr auto operator<=>(Farads, Farads) = default;
};
struct Ohms {
  double value = 0;
  friend constexpr auto operator<=>(Ohms, Ohms) = default;
};
struct Celsius {
  double value = 0;
  friend constexpr auto operator<=>(Celsius, Celsius) = default;
};

/// A clock's signed frequency error. Positive runs fast.
struct Drift {
  std::int64_t ppb = 0;
  friend constexpr auto operator<=>(Drift, Drift) = default;
};

constexpr double to_seconds(Nanos time) { return static_cast<double>(time.count()) / 1e9; }
constexpr double to_seconds(TrueTime time) { return to_seconds(time.time_since_epoch()); }

}  // namespace magpie
