// Find's replacements in the ablation: searches that have a wake-up radio, a coordinator, or both.
// Where a coordinator names the time, even IDs speak and odd ones listen.
#pragma once

#include "baselines/coordinator.h"
#include "baselines/cycle_client.h"
#include "baselines/search.h"

namespace magpie::baselines {

/// Listens while it can fund a meeting, and now and then sends a wake-up frame that calls one.
class WakeSearch final : public Search {
 public:
  std::optional<Appointment> next(core::Turn& turn, const Readiness& readiness) override;

 private:
  core::LocalTime call_at_ = core::kNever;
};

/// Asks the coordinator for its cycle, and attends the start of each that finds it charged.
class CoordinatedSearch final : public Search {
 public:
  void configure(const core::Config& config, const Options& options) {
    client_ = CycleClient(coordinated_cycle(config, options));
  }
  std::optional<Appointment> next(core::Turn& turn, const Readiness& readiness) override;

 private:
  CycleClient client_;
};

/// Listens while it can fund a meeting, for the wake-up frame that the coordinator sends in each cycle.
class CoordinatedWakeSearch final : public Search {
 public:
  std::optional<Appointment> next(core::Turn& turn, const Readiness& readiness) override;
};

}  // namespace magpie::baselines
