// A `temperature`.
#pragma once

#include "manifest/harvest_yaml.h"

namespace magpie::manifest {

/// "21C", or {trace: ...}.
Climate read_climate(const text::Value& value, HarvestReader& traces);
/// Null if none was given.
text::Value write_climate(const Climate& climate, const Manifest& manifest);

}  // namespace magpie::manifest
