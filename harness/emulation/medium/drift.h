#pragma once

#include "manifest/manifest.h"
#include "node/random.h"

namespace magpie::medium {

/// A clock's error at the first temperature, before any fault changes it.
inline Drift initial_drift(const manifest::Manifest& manifest, NodeId device) {
  const Drift drawn{
      Random(manifest.seed, device.value, "drift").between(-manifest.drift.ppb, manifest.drift.ppb)};
  Drift drift = manifest.devices[device.value].drift.value_or(drawn);
  if (const node::Temperature& temperature = manifest.devices[device.value].climate.temperature;
      temperature.steps)
    drift.ppb += node::Crystal(manifest.seed, device).drift_at(temperature.at({}).value).ppb;
  return drift;
}

}  // namespace magpie::medium
