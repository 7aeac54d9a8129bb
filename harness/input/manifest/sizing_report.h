#pragma once

#include <string>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// Eq. (2), (3) and (4) for people to read, once for each kind of hardware in the manifest.
std::string sizing_report(const Manifest& manifest);

}  // namespace magpie::manifest
