// The one reading that a baseline's reporter holds: the sensor's latest.
#pragma once

#include <cstdint>
#include <optional>

#include "baselines/packet.h"
#include "core/sampler.h"
#include "core/turn.h"

namespace magpie::baselines {

class LatestReading {
 public:
  /// Without a period, a reading is taken for each use.
  void take(core::Turn& turn) {
    turn.commands.sample_sensor = true;
    sampled_ = turn.now();
  }
  /// Last in every turn. With a period, a reporter takes one in each, in place of any that it still holds.
  void keep_period(core::Turn& turn) {
    if (!core::periodic(turn.config) || turn.config.is_sink() ||
        !sampler_.run(turn.config, turn.event, turn.commands))
      return;
    turn.commands.notes.reading_dropped = held();
    sampled_ = turn.now();
  }
  void forget() { sampled_.reset(); }
  void forget_if_before(core::LocalTime time) {
    if (sampled_ < time) forget();
  }

  [[nodiscard]] bool held() const { return sampled_.has_value(); }
  /// For Status::queued.
  [[nodiscard]] std::uint16_t waiting(const core::Config& config) const {
    return core::periodic(config) && held() ? 1 : 0;
  }
  /// Numbered by its period, or else by the time at which it was asked for.
  [[nodiscard]] std::optional<core::Reading> get(const core::Turn& turn) const {
    if (!sampled_) return {};
    if (core::periodic(turn.config))
      return {{sampler_.number(turn.config), turn.event.sensor, core::Age::of(turn.now() - *sampled_)}};
    return reading_of(turn, *sampled_);
  }

 private:
  core::Sampler sampler_;
  std::optional<core::LocalTime> sampled_;
};

}  // namespace magpie::baselines
