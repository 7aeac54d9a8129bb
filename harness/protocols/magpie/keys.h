// MagPie's keys in a manifest's section `protocol`.
#pragma once

#include "manifest/fields.h"
#include "manifest/manifest.h"

namespace magpie::protocols {

/// They suit the manifest's hardware profile and clocks.
manifest::ProtocolSettings magpie_defaults(const manifest::Manifest& manifest);
manifest::Fields magpie_keys(manifest::ProtocolSettings& settings);

}  // namespace magpie::protocols
