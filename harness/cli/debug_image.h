// `magpie debug` for a device that runs a flash image.
#pragma once

#include <cstdint>

#include "cli/command.h"
#include "manifest/manifest.h"

namespace magpie::cli {

/// Waits for gdb on loopback, then repeats the run with the device under its control from `start` on.
Exit debug_image(const manifest::Manifest& manifest, NodeId device, Nanos start, std::uint16_t port);

}  // namespace magpie::cli
