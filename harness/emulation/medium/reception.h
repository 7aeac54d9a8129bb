// The physics of reception on `board`. docs/medium.md gives the formulas and what they assume.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "node/messages.h"

namespace magpie::medium {

/// This far below its sensitivity a receiver gets half of its frames,
inline constexpr double kHalfwayDb = 2.5;
/// and this far, a few in a billion of the shortest.
inline constexpr double kHopelessDb = 10;

double power_ratio(double db);
double decibels(double ratio);

/// What the main receiver's filter takes from a signal that is off its carrier.
double rejection_db(std::int64_t offset_hz, std::uint32_t filter_hz);
/// The noise that such a filter passes.
double noise_dbm(double sensitivity_dbm, std::uint32_t filter_hz);

/// Another frame, as it reaches a receiver.
struct Interference {
  TrueTime from, until;
  double power = 0;
};
/// A stretch of time in which their sum does not change.
struct Stretch {
  Nanos length{};
  double power = 0;
};
/// The stretches that fill the time between `from` and `until`.
std::vector<Stretch> summed(std::span<const Interference> others, TrueTime from, TrueTime until);

/// One frame at one receiver. Powers are relative to the frame's.
class Reception {
 public:
  /// `margin_db` is the frame's level less the receiver's sensitivity.
  Reception(const node::record::Transmit& frame, double margin_db, std::uint32_t filter_hz);

  /// The interference that does as much harm as the noise.
  [[nodiscard]] double noise() const { return noise_ / weight_; }
  /// The chance that no bit is wrong, under this much interference throughout.
  [[nodiscard]] double survival(double interference = 0) const;
  [[nodiscard]] double survival(std::span<const Interference> others) const;
  /// Whether a receiver would, as a rule, find its sync word.
  [[nodiscard]] bool can_lock(double interference) const;

 private:
  /// Of the chance that one bit is right.
  [[nodiscard]] double log_of_right(double interference) const;

  TrueTime start_, end_;
  double bits_;
  double noise_;   ///< N0 / Eb.
  double weight_;  ///< What a unit of interference adds to that.
};

}  // namespace magpie::medium
