// Hosts a share of the devices away from the medium, and runs them ahead of it, leg by leg.
#pragma once

#include <memory>
#include <vector>

#include "node/device_spec.h"
#include "shard/leg.h"

namespace magpie::node {

/// The same legs always give the same reports, so a new scout can take over by being sent them all again.
/// A device that cannot go back runs ahead only as far as a grant promises quiet.
class Scout {
 public:
  /// `threads` counts the calling thread.
  Scout(std::vector<DeviceSpec> devices, unsigned threads);
  ~Scout();
  Scout(const Scout&) = delete;
  Scout& operator=(const Scout&) = delete;

  /// Replaces `report`. Rethrows whatever a device threw before the horizon.
  void run(const Leg& leg, LegReport& report);

 private:
  class Party;
  std::unique_ptr<Party> party_;
};

}  // namespace magpie::node
