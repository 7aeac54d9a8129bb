// What the chip and the parts cannot do.
#pragma once

#include "manifest/manifest.h"
#include "manifest/profiles.h"

namespace magpie::manifest {

/// Refuses what is past a rating. A profile that was released without these limits gets a warning instead.
void check_chip_limits(const Profile& profile, const text::Value& root, Manifest& manifest);
/// Once the devices are provisioned.
void check_store_limits(const text::Value& root, const Manifest& manifest);

}  // namespace magpie::manifest
