// A reporter under a powered coordinator.
#pragma once

#include "baselines/coordinator.h"
#include "baselines/cycle_client.h"
#include "baselines/latest_reading.h"

namespace magpie::baselines {

/// Sends a reading in its slot of every cycle for which it has the energy, or with a period, once in each.
/// Notes::aligned marks the first time that the coordinator heard it and another reporter within one cycle,
/// and so could relay between them.
class Follower final : public core::Firmware {
 public:
  Follower(const core::Config& config, const Options& options)
      : config_(config),
        client_(coordinated_cycle(config, options), options.sinks),
        met_(config.reporters == 1) {}

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override;

 private:
  void step(core::Turn& turn);
  void run_slot(core::Turn& turn);

  const core::Config config_;
  const core::Timing timing_{config_};
  const core::Duration age_limit_ = core::stale_age(config_.guard, config_.drift_ppm);
  CycleClient client_;
  bool met_;
  bool has_time_ = false;
  core::LocalTime slot_at_ = core::kNever;
  LatestReading reading_;
};

}  // namespace magpie::baselines
