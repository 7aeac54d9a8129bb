// Devices that run the flash images that a manifest names.
#pragma once

#include <span>

#include "manifest/manifest.h"
#include "node/device_spec.h"

namespace magpie::protocols {

/// Gives each of these devices that has an image a chip to run it on, in place of its firmware.
void install_images(const manifest::Manifest& manifest, std::span<node::DeviceSpec> devices);

}  // namespace magpie::protocols
