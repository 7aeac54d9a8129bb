// The keys of `medium` that give links as they were measured.
#pragma once

#include <filesystem>

#include "manifest/manifest.h"

namespace magpie::manifest {

/// So that the resolved manifest stays within the limits of YAML.
inline constexpr std::size_t kMaxMeasuredLinks = 40'000;

/// Whether the third part of an item of `links` is a level in dBm, and not a gain.
bool is_level(const text::Value& part);

/// Under the topology `links`, each pair that is listed, or measured in either direction.
std::vector<Link> linked_pairs(const MediumSettings& medium);

/// Adds the levels in `links`, and a file under `links` or `link_loss`, to a manifest whose devices have
/// their labels.
void read_measured_links(Manifest& manifest, const text::Value& root, const std::filesystem::path& folder);

}  // namespace magpie::manifest
