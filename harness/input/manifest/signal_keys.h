// A `signal`, which a sensor follows.
#pragma once

#include "manifest/harvest_yaml.h"

namespace magpie::manifest {

/// {trace: ...}.
SensedSignal read_signal(const text::Value& value, HarvestReader& traces);
/// Null if none was given.
text::Value write_signal(const SensedSignal& signal, const Manifest& manifest);

}  // namespace magpie::manifest
