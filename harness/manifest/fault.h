// A fault as a manifest states it.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "node/units.h"

namespace magpie::manifest {

struct Fault {
  enum class Kind : std::uint8_t { rtc_loss, sink_outage, node_outage };
  Kind kind = Kind::rtc_loss;
  Nanos at{};
  std::optional<Nanos> length;  ///< `for`. Without it, a lasting fault is permanent.
  std::vector<NodeId> nodes;
};

}  // namespace magpie::manifest
