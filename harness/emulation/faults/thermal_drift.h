// What recorded temperatures do to the crystals, each change at its time.
#pragma once

#include <utility>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::faults {

class ThermalDrift {
 public:
  explicit ThermalDrift(const manifest::Manifest& manifest);

  [[nodiscard]] TrueTime next() const { return next_; }
  /// Goes to `next`. Gives the devices whose drift changes then, by how much.
  std::vector<std::pair<NodeId, Drift>> step();

  void archive(auto& archive) { archive(now_, next_); }

 private:
  /// Devices that share a recording.
  struct Place {
    node::Temperature temperature;
    std::vector<std::pair<NodeId, node::Crystal>> crystals;
  };

  void find_next();

  std::vector<Place> places_;
  TrueTime now_, next_;
};

}  // namespace magpie::faults
