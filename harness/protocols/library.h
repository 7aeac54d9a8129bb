// Users' own firmware, from the libraries that a manifest names.
#pragma once

#include <span>

#include "manifest/manifest.h"
#include "node/device_spec.h"

namespace magpie::protocols {

/// Loads the library, or starts the program, of each of these devices that has one, in place of its firmware:
/// this is where a library's code first runs. Throws text::InputError if one cannot be loaded.
void install_libraries(const manifest::Manifest& manifest, std::span<node::DeviceSpec> devices);

}  // namespace magpie::protocols
