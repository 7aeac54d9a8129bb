// Takes one reading in each reporting period, by the device's own clock.
#pragma once

#include <cstdint>

#include "core/config.h"
#include "core/port.h"

namespace magpie::core {

constexpr bool periodic(const Config& config) { return config.report_every != Duration{}; }

/// Readings lie exactly a period apart, so each period has one wherever its bounds are. They keep to a grid
/// on the real-time clock, which a brownout does not move, at a phase from the ID that parts the devices.
class Sampler {
 public:
  /// Returns whether it asked for a sample, which the next event brings. If the store is too low for the
  /// sensor, the reading is late rather than left out. Needs a period.
  bool run(const Config& config, const Event& event, Commands& commands);

  /// When it next samples. Needs a first `run`.
  [[nodiscard]] LocalTime due() const { return due_; }
  /// Of the latest sample.
  [[nodiscard]] LocalTime sampled_at() const { return sampled_at_; }
  /// Counts periods on the clock, so that no counter has to survive a brownout.
  [[nodiscard]] std::uint32_t number(const Config& config) const {
    return static_cast<std::uint32_t>(sampled_at_.since_zero / config.report_every);
  }

 private:
  LocalTime due_ = kNever;
  LocalTime sampled_at_;
};

}  // namespace magpie::core
