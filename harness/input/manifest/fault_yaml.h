// One item of a manifest's `faults`.
#pragma once

#include <cstddef>

#include "manifest/fault.h"
#include "manifest/ids.h"
#include "text/value.h"

namespace magpie::manifest {

/// A sink_outage that names no nodes gets every sink.
Fault read_fault(const text::Value& value, Roster roster);
/// Refuses a fault, read from `value`, that has no meaning in this medium.
void check_fits(const text::Value& value, const Fault& fault, const MediumSettings& medium);
text::Value write_fault(Fault fault, std::size_t sinks = 1);

}  // namespace magpie::manifest
