// Harvested power as a sequence of constant segments.
#pragma once

#include <cstddef>
#include <optional>

#include "models/scenarios.h"
#include "node/device_spec.h"

namespace magpie::node {

/// A cursor over the segments. A copy looks ahead without disturbing the original.
/// A stretch of darkness is one segment, whatever the source does meanwhile.
class Harvester {
 public:
  /// A megawatt. More is cut to this, so that no sum of energies can overflow.
  static constexpr Power kMostPower{1'000'000'000'000'000};

  /// A trace in `spec`, and `exposure`, must outlive the harvester and its copies. AlwaysReady yields nothing
  /// here.
  Harvester(const HarvestSpec& spec, std::uint64_t seed, NodeId device, const Exposure* exposure = nullptr);

  [[nodiscard]] Power power() const { return scaled(power_); }
  [[nodiscard]] bool lit() const { return lit_; }
  [[nodiscard]] TrueTime segment_end() const { return end_; }
  void next_segment();
  /// Replaces the earlier factor.
  void scale(double factor) { factor_ = own_factor_ * factor; }

  void archive(auto& archive) {
    archive(power_, end_, factor_, lit_, light_changes_, sample_, charging_times_);
  }

 private:
  /// At time zero, and at each dawn and dusk.
  void change_light();
  void draw_charging_time();
  [[nodiscard]] Power scaled(Power power) const;

  Power power_;
  TrueTime end_;
  double factor_ = 1;
  double own_factor_ = 1;  ///< The part of `factor_` that no fault changes.

  const Hours* hours_ = nullptr;
  bool lit_ = true;
  TrueTime light_changes_ = kEndOfTime;

  Power constant_;

  const PowerTrace* trace_ = nullptr;
  Nanos trace_start_{};
  std::size_t sample_ = 0;

  std::optional<ChargingTimes> charging_times_;
  Energy store_;
};

}  // namespace magpie::node
