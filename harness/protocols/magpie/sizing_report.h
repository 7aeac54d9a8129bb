// The paper's equations on one device's hardware, as `magpie check` prints them.
#pragma once

#include <string>

#include "manifest/manifest.h"

namespace magpie::protocols {

/// Eq. (2).
std::string clock_report(const node::Hardware& hardware);
/// Eq. (3) and (4), or what the `building` extension puts in their place.
std::string magpie_report(const manifest::Manifest& manifest, const manifest::Device& device);

}  // namespace magpie::protocols
