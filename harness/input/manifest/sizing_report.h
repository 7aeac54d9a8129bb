#pragma once

#include <string>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// For people to read, once for each kind of hardware in the manifest: Eq. (2), then for MagPie Eq. (3) and
/// (4), and for other firmware what its actions cost.
std::string sizing_report(const Manifest& manifest);

}  // namespace magpie::manifest
