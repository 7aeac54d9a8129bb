#pragma once

#include <string>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// For people to read: what the protocol says of each kind of hardware in the manifest, then its libraries
/// and images.
std::string sizing_report(const Manifest& manifest);
/// For firmware whose needs are unknown: what its actions cost.
std::string price_report(const node::Hardware& hardware);

}  // namespace magpie::manifest
