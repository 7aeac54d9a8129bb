// The keys of `image` that say what is connected to the chip: `board`, `pins`, `uart`, `sensors` and `trace`.
#pragma once

#include "chip/wiring.h"
#include "text/value.h"

namespace magpie::manifest {

/// Such as PA11.
unsigned read_pin(const text::Value& name);
/// `image` is a map, or only a file's name. `has_port` says that the file has Magpie's port.
chip::Wiring read_wiring(const text::Value& image, bool has_port);

}  // namespace magpie::manifest
