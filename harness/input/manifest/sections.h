// The keys of each section of a manifest. To add a key, add a line to its section's table.
#pragma once

#include <cstdint>

#include "manifest/fields.h"
#include "manifest/manifest.h"

namespace magpie::manifest {

Fields hardware_fields(node::Hardware& hardware);
Fields protocol_fields(ProtocolSettings& settings);
Fields medium_fields(MediumSettings& medium, std::uint16_t reporters);
/// Also refuses keys that the topology has no use for.
MediumSettings read_medium(const text::Value& value, std::uint16_t reporters);

}  // namespace magpie::manifest
