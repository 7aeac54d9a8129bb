// Harvested power as a sequence of constant segments.
#pragma once

#include <cstddef>
#include <optional>

#include "node/device_spec.h"
#include "node/scenarios.h"

namespace magpie::node {

/// A cursor over the segments. A copy looks ahead without disturbing the original.
class Harvester {
 public:
  /// A megawatt. More is cut to this, so that no sum of energies can overflow.
  static constexpr Power kMostPower{1'000'000'000'000'000};

  /// A trace in `spec` must outlive the harvester and its copies. AlwaysReady yields nothing here.
  Harvester(const HarvestSpec& spec, std::uint64_t seed, NodeId device);

  [[nodiscard]] Power power() const { return scaled(power_); }
  [[nodiscard]] TrueTime segment_end() const { return end_; }
  void next_segment();
  /// Replaces the earlier factor.
  void scale(double factor) { factor_ = factor; }

 private:
  [[nodiscard]] Power scaled(Power power) const;

  Power power_;
  TrueTime end_ = kEndOfTime;
  double factor_ = 1;

  const PowerTrace* trace_ = nullptr;
  std::size_t sample_ = 0;

  std::optional<ChargingTimes> charging_times_;
  Energy store_;
};

}  // namespace magpie::node
