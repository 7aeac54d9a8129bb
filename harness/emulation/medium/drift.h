#pragma once

#include "manifest/manifest.h"
#include "node/random.h"

namespace magpie::medium {

/// A clock's error before any fault changes it.
inline Drift initial_drift(const manifest::Manifest& manifest, NodeId device) {
  const Drift drawn{
      Random(manifest.seed, device.value, "drift").between(-manifest.drift.ppb, manifest.drift.ppb)};
  return manifest.devices[device.value].drift.value_or(drawn);
}

}  // namespace magpie::medium
