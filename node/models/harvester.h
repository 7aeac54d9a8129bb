// One source's power, light or current, as a sequence of constant segments.
#pragma once

#include <cstddef>
#include <optional>

#include "models/scenarios.h"
#include "node/device_spec.h"
#include "node/random.h"

namespace magpie::node {

/// A cursor over the segments. A copy looks ahead without disturbing the original.
/// A stretch of darkness is one segment, whatever the source does meanwhile.
class Harvester {
 public:
  /// A megawatt. More is cut to this, so that no sum of energies can overflow.
  static constexpr Power kMostPower{1'000'000'000'000'000};

  /// A trace in `spec`, and `exposure`, must outlive the harvester and its copies. AlwaysReady and sums yield
  /// nothing here. `share` is a further factor.
  Harvester(const HarvestSpec& spec, std::uint64_t seed, NodeId device, const Exposure* exposure = nullptr,
            double share = 1);

  // The one of these that fits the source.
  [[nodiscard]] Power power() const { return scaled(power_); }
  [[nodiscard]] double light_lx() const;
  [[nodiscard]] Amperes current() const;

  [[nodiscard]] bool lit() const { return lit_; }
  [[nodiscard]] TrueTime segment_end() const { return end_; }
  void next_segment();
  /// Replaces the earlier factor.
  void scale(double factor) { factor_ = own_factor_ * factor; }

  void archive(auto& archive) {
    archive(power_, end_, factor_, lit_, light_changes_, hours_change_, switches_, sample_, charging_times_);
  }

 private:
  void replay(const TraceHarvest& recorded, std::uint64_t seed, NodeId device);
  /// At time zero, and whenever the light goes on or off.
  void change_light();
  /// Sets `lit_` and `light_changes_`.
  void follow_exposure();
  void draw_charging_time();
  [[nodiscard]] Power scaled(Power power) const;

  Power power_;
  TrueTime end_;
  double factor_ = 1;
  double own_factor_ = 1;  ///< The part of `factor_` that no fault changes.

  const Exposure* exposure_ = nullptr;
  bool lit_ = true;
  TrueTime light_changes_ = kEndOfTime;
  TrueTime hours_change_;
  Random switches_{0, 0, ""};  ///< For occupancy.

  Power constant_;

  const PowerTrace* trace_ = nullptr;
  Nanos trace_start_{};
  std::size_t sample_ = 0;

  std::optional<ChargingTimes> charging_times_;
  Energy store_;
};

}  // namespace magpie::node
