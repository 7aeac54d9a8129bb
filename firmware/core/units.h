// The quantities and identifiers that firmware works with.
//
// When it optimises for size, GCC calls even a comparison, at five times its cost: hence `always_inline`.
#pragma once

#include <compare>
#include <cstdint>

namespace magpie::core {

/// A span of time as a device's own clock measures it.
struct Duration {
  std::int64_t us = 0;

  [[gnu::always_inline]] friend constexpr auto operator<=>(Duration, Duration) = default;
  [[gnu::always_inline]] friend constexpr Duration operator+(Duration a, Duration b) { return {a.us + b.us}; }
  [[gnu::always_inline]] friend constexpr Duration operator-(Duration a, Duration b) { return {a.us - b.us}; }
  friend constexpr Duration operator*(Duration a, std::int64_t n) { return {a.us * n}; }
  friend constexpr Duration operator/(Duration a, std::int64_t n) { return {a.us / n}; }
  friend constexpr std::int64_t operator/(Duration a, Duration b) { return a.us / b.us; }
  /// Never negative, as a phase needs.
  friend constexpr Duration operator%(Duration a, Duration b) {
    const std::int64_t rest = a.us % b.us;
    return {rest < 0 ? rest + b.us : rest};
  }
};

constexpr Duration microseconds(std::int64_t n) { return {n}; }
constexpr Duration milliseconds(std::int64_t n) { return {n * 1000}; }
constexpr Duration seconds(std::int64_t n) { return {n * 1000000}; }

/// How many whole `unit`s cover `span`.
constexpr std::int64_t ceil_div(Duration span, Duration unit) { return (span.us + unit.us - 1) / unit.us; }

/// A point on one timeline. Points on different timelines do not mix.
template <typename Timeline>
struct Instant {
  Duration since_zero;

  [[gnu::always_inline]] friend constexpr auto operator<=>(Instant, Instant) = default;
  [[gnu::always_inline]] friend constexpr Instant operator+(Instant t, Duration d) {
    return {t.since_zero + d};
  }
  [[gnu::always_inline]] friend constexpr Instant operator-(Instant t, Duration d) {
    return {t.since_zero - d};
  }
  [[gnu::always_inline]] friend constexpr Duration operator-(Instant a, Instant b) {
    return a.since_zero - b.since_zero;
  }
};

/// A reading of the device's own real-time clock, which restarts from zero when it fails.
using LocalTime = Instant<struct LocalTimeline>;
/// The time that a schedule is laid out in: its root's clock, as far as a device knows it.
using NetworkTime = Instant<struct NetworkTimeline>;

inline constexpr LocalTime kNever{{INT64_MAX / 2}};

/// How long ago a reading was taken. It reaches 13 years.
struct Age {
  static constexpr Duration kUnit = milliseconds(100);
  static constexpr std::uint32_t kUnknown = UINT32_MAX;

  std::uint32_t units = kUnknown;

  /// To the nearest unit. Unknown if negative or out of range.
  static constexpr Age of(Duration span) {
    if (span < Duration{} || span >= kUnit * (kUnknown - 1)) return {};
    return {static_cast<std::uint32_t>((span + kUnit / 2) / kUnit)};
  }
  [[nodiscard]] constexpr bool known() const { return units != kUnknown; }
  /// Needs known().
  [[nodiscard]] constexpr Duration span() const { return kUnit * units; }
  friend constexpr bool operator==(Age, Age) = default;
};

struct Millivolts {
  std::uint16_t value = 0;
  [[gnu::always_inline]] friend constexpr auto operator<=>(Millivolts, Millivolts) = default;
};

struct NodeId {
  std::uint16_t value = 0;
  [[gnu::always_inline]] friend constexpr auto operator<=>(NodeId, NodeId) = default;
};

inline constexpr NodeId kSinkId{0};
/// IDs are 13 bits on the air.
inline constexpr std::uint16_t kMaxReporters = 8191;

/// Versions a slot map. Zero means none, and the count wraps past it.
struct Epoch {
  std::uint16_t value = 0;

  friend constexpr bool operator==(Epoch, Epoch) = default;
  [[nodiscard]] constexpr bool exists() const { return value != 0; }
  [[nodiscard]] constexpr Epoch next() const {
    return {static_cast<std::uint16_t>(value == UINT16_MAX ? 1 : value + 1)};
  }
  [[nodiscard, gnu::always_inline]] constexpr bool newer_than(Epoch other) const {
    return exists() && (!other.exists() || static_cast<std::int16_t>(value - other.value) > 0);
  }
};

}  // namespace magpie::core
