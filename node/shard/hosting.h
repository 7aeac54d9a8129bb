// What Worker and Scout both do with their devices.
#pragma once

#include <cstddef>
#include <vector>

#include "node/device_spec.h"
#include "shard/baton.h"

namespace magpie::node {

/// Finds a hosted device's index from its ID.
class Roll {
 public:
  /// Also sorts `devices`, so that indices and IDs have the same order.
  explicit Roll(std::vector<DeviceSpec>& devices);
  [[nodiscard]] bool has(NodeId device) const;
  /// Throws std::invalid_argument for a device that is not here.
  [[nodiscard]] std::size_t index_of(NodeId device) const;

 private:
  std::vector<std::size_t> indices_;  ///< By ID.
};

/// Puts an input among those that the device has yet to apply.
void hold(const Input& input, Baton& baton);
/// Makes the baton's next round one that only reads the meters.
void ask_for_meters(TrueTime time, DeviceSnapshot& meters, Baton& baton);
/// Throws whatever the device threw, with its name and the time.
void rethrow_failure(const Baton& baton);

}  // namespace magpie::node
