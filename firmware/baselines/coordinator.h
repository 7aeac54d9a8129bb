// A powered coordinator, as in FreeBeacon and Pulsar: it always listens, and its clock defines a cycle in
// which reporter i owns tick i. Of several, each answers those that ask it, and keeps in step with any of a
// lower ID that it overhears.
#pragma once

#include <optional>

#include "baselines/options.h"
#include "baselines/packet.h"
#include "core/port.h"
#include "core/timing.h"

namespace magpie::baselines {

/// The one slot map that there is.
inline constexpr core::Epoch kCoordinatedEpoch{1};
/// What a coordinator with a wake-up radio sends at the start of each cycle.
inline constexpr core::WakePattern kCyclePattern{0xC1C1};

inline core::Duration coordinated_cycle(const core::Config& config, const Options& options) {
  return std::max(options.cycle, config.tick * config.reporters);
}

class Coordinator final : public core::Firmware {
 public:
  Coordinator(const core::Config& config, const Options& options, bool wakes = false)
      : config_(config),
        cycle_(coordinated_cycle(config, options)),
        wakes_(wakes && config.id == core::kSinkId) {}

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override {
    return {.issuer = config_.id,
            .epoch = kCoordinatedEpoch,
            .cycle = cycle_,
            .time_valid = true,
            .keeps_time = true};
  }

 private:
  struct Heard {
    core::NodeId from;
    core::LocalTime time;
  };

  void on_packet(core::Turn& turn, const Packet& packet);
  [[nodiscard]] core::LocalTime cycle_after(core::LocalTime time) const {
    return time + (cycle_ - (time - cycle_start_) % cycle_);
  }

  const core::Config config_;
  const core::Timing timing_{config_};
  const core::Duration cycle_;
  const bool wakes_;

  core::LocalTime cycle_start_;
  bool receiving_ = false;
  core::LocalTime wake_frame_at_ = core::kNever;
  core::LocalTime reply_at_ = core::kNever;
  Packet reply_;
  /// The last two different reporters that sent in a slot, the latest first.
  std::array<std::optional<Heard>, 2> heard_;
};

}  // namespace magpie::baselines
