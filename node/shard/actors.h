// The CAF actor system that holds a worker's devices. Nothing else in the project names CAF.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "node/device_spec.h"
#include "shard/baton.h"

namespace magpie::node {

struct SavedParts;

class Actors {
 public:
  /// Spawns four actors for each device.
  explicit Actors(std::vector<DeviceSpec> devices);
  ~Actors();
  Actors(const Actors&) = delete;
  Actors& operator=(const Actors&) = delete;

  /// Sends a device its baton, and runs its actors on the calling thread until they have done with it.
  /// Different devices may be run from different threads at once. `meanwhile` moves on with each message.
  void run(std::size_t device, Baton& baton, Trickle& meanwhile);
  /// Has each actor of a device that `can_go_back` copy what it owns, or take the copy back.
  void save(std::size_t device, Baton& baton, SavedParts& parts);
  void restore(std::size_t device, Baton& baton, const SavedParts& parts);
  /// To or from bytes, for a device that `is_portable`, with the baton. Throws if that fails.
  void archive(std::size_t device, Baton& baton, Archive& archive);
  /// Adds the memory of a device's actors.
  void fetch(std::size_t device, Trickle& trickle) const;
  /// Fetches what that has to read.
  void prepare_fetch(std::size_t device) const;

 private:
  struct System;
  std::unique_ptr<System> system_;
};

}  // namespace magpie::node
