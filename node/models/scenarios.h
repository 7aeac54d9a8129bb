// The five synthetic harvest scenarios, as processes of charging times.
#pragma once

#include "node/device_spec.h"
#include "node/random.h"

namespace magpie::node {

/// One device's charging times in a scenario. They are independent of each other.
class ChargingTimes {
 public:
  ChargingTimes(Scenario scenario, std::uint64_t seed, NodeId device);

  Nanos next();
  /// No draw is shorter.
  [[nodiscard]] Nanos shortest() const;

 private:
  Scenario scenario_;
  Random random_;
  double scale_ns_;
};

}  // namespace magpie::node
