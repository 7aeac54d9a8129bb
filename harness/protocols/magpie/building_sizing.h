// The energy gates and the spending of the `building` extension.
#pragma once

#include "core/config.h"
#include "manifest/manifest.h"
#include "node/hardware.h"

namespace magpie::protocols {

/// Fills in `config.spending`. With `deep_gates` it also lowers the three middle levels from Eq. (4)'s shares
/// of the store to what each phase needs, so that a large store is spent down to its reserve.
void size_for_building(core::Config& config, const node::Hardware& hardware, double margin);

/// What the device with this Config is told of the manifest's site.
core::Site site_for_building(const manifest::Manifest& manifest, const core::Config& config);

/// Refuses a `planned` that the protocol cannot follow, and warns of a sink that cannot serve everyone.
void check_building(manifest::Manifest& manifest, const text::Value& section);

}  // namespace magpie::protocols
