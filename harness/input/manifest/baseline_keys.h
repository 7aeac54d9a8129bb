// The keys of `protocol` that only the baselines read, and what the baselines ask of a manifest.
#pragma once

#include "manifest/fields.h"
#include "manifest/manifest.h"

namespace magpie::manifest {

/// Each is written back only when it differs from its default.
Fields baseline_fields(BaselineSettings& settings);
/// Whether device 0 is a coordinator, which is powered unless the manifest says otherwise.
bool has_coordinator(const Manifest& manifest);
/// Whether devices listen on the wake-up radio, and make first contact by it.
bool meets_by_wake_radio(const Manifest& manifest);
/// Mains flicker exists only in the office scenario.
bool sees_flicker(const Manifest& manifest, const Device& device);
/// Throws text::InputError for a baseline that cannot work here, and warns of keys that have no effect.
void check_baseline(Manifest& manifest, const text::Value& protocol);

}  // namespace magpie::manifest
