// The charge, act, charge cycle of an intermittent node, and the charging times that it shows.
#pragma once

#include <optional>

#include "baselines/search.h"
#include "core/turn.h"

namespace magpie::baselines {

class Recharge {
 public:
  explicit Recharge(bool whole_store) : whole_store_(whole_store) {}

  /// On each event outside an appointment. Returns the charging time when it has just become known.
  std::optional<core::Duration> run(core::Turn& turn);
  /// An appointment starts. If the store is not full yet, returns the charging time that it was heading for.
  std::optional<core::Duration> interrupt(const core::Turn& turn);
  /// On the first event after an appointment.
  void begin(core::Turn& turn);

  /// While true, the radio is in use to empty the store.
  [[nodiscard]] bool draining() const { return state_ == State::draining; }
  [[nodiscard]] Readiness readiness(const core::Turn& turn) const;

 private:
  enum class State : std::uint8_t { charged, draining, charging };

  /// What a device gathers while it waits must not shorten its next charge, or its random delays would cancel
  /// out. So it either burns that, or waits at the clamp.
  [[nodiscard]] core::Millivolts target(const core::Config& config) const {
    return whole_store_ ? config.levels.wur_2x : config.full;
  }
  void start_timing(const core::Turn& turn);

  bool whole_store_;
  State state_ = State::charged;
  core::LocalTime since_;
  core::Millivolts from_;
  std::optional<core::Duration> charge_time_;
};

}  // namespace magpie::baselines
