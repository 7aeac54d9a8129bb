#pragma once

#include <variant>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// Mains flicker exists only in the office scenario.
inline bool flickers(const node::HarvestSpec& harvest) {
  const auto* synthetic = std::get_if<node::ScenarioHarvest>(&harvest);
  return synthetic != nullptr && synthetic->scenario == node::Scenario::office;
}

inline bool sees_flicker(const Manifest& manifest, const Device& device) {
  // A device with a supply of its own still stands under the same lamps.
  return flickers(std::holds_alternative<node::ScenarioHarvest>(device.harvest) ? device.harvest
                                                                                : manifest.harvest);
}

}  // namespace magpie::manifest
