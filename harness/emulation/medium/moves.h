// Where faults of the kind `move` have put devices.
#pragma once

#include <map>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::medium {

class Moves {
 public:
  Moves() = default;
  explicit Moves(const std::vector<manifest::Fault>& faults);

  [[nodiscard]] bool empty() const { return stays_.empty(); }
  [[nodiscard]] bool contains(NodeId device) const { return stays_.contains(device); }
  /// By the latest move that holds at that time, or else by the device's own position and route.
  [[nodiscard]] manifest::Position position(const manifest::MediumSettings& settings, NodeId device,
                                            TrueTime time) const;

 private:
  struct Stay {
    TrueTime from, until;
    manifest::Position position;
  };

  std::map<NodeId, std::vector<Stay>> stays_;  ///< Each device's are in the order of their starts.
};

}  // namespace magpie::medium
