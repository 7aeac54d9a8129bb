// The keys of `protocol` that only the baselines read.
#pragma once

#include "manifest/fields.h"
#include "manifest/protocol_settings.h"

namespace magpie::protocols {

/// Each is written back only when it differs from its default.
manifest::Fields baseline_keys(manifest::BaselineSettings& settings);

}  // namespace magpie::protocols
