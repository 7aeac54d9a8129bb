// What a controller actor runs: a host for linked or library firmware, or a whole chip.
#pragma once

#include "actors/context.h"

namespace magpie::node {

class Archive;

class Machine {
 public:
  virtual ~Machine() = default;
  /// Runs until it has asked another actor something, or has called Context::stop. It keeps no note of where
  /// it was: once the answer is in the context, the same step goes further.
  virtual void run(Context& context) = 0;
  /// Whether `read_meters` needs the clock's reading.
  [[nodiscard]] virtual bool shows_network_time() const { return false; }
  /// Adds what only it knows.
  virtual void read_meters(core::LocalTime reading, DeviceSnapshot& meters) const = 0;
  /// While it is stopped. It is read back only into a machine that has not run.
  virtual void archive(Archive& archive) = 0;
};

}  // namespace magpie::node
