// The keys of each section of a manifest. To add a key, add a line to its section's table.
#pragma once

#include <cstdint>

#include "manifest/fields.h"
#include "manifest/ids.h"
#include "manifest/manifest.h"

namespace magpie::manifest {

Fields hardware_fields(node::Hardware& hardware);
Fields medium_fields(MediumSettings& medium, Roster roster);
/// All but the positions, which a Placement reads. Also refuses keys that the topology has no use for.
/// `placed` says whether any device has a position of its own.
MediumSettings read_medium(const text::Value& value, const Manifest& manifest, Roster roster, bool placed);
/// `region` at the top level.
const Region& read_region(const text::Value& value);
/// Tells each device's hardware of its carrier and power, once the medium has been read.
void tune_radios(Manifest& manifest, const text::Value& medium);
/// `radio` in an item of `nodes` or `sinks`.
Fields radio_fields(RadioLevels& levels);

}  // namespace magpie::manifest
