// One item of a manifest's `faults`.
#pragma once

#include <cstdint>

#include "manifest/fault.h"
#include "text/value.h"

namespace magpie::manifest {

/// A sink_outage gets the sink as its one node.
Fault read_fault(const text::Value& value, std::uint16_t reporters);
text::Value write_fault(Fault fault);

}  // namespace magpie::manifest
