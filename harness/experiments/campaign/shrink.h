// Makes a failing manifest small.
#pragma once

#include <functional>
#include <string>

#include "campaign/random_site.h"
#include "manifest/manifest.h"

namespace magpie::campaign {

inline constexpr int kMostShrinkTrials = 300;

/// Delta debugging: drops faults, and then the devices and links that they name, for as long as `fails`
/// holds. Unless the trials run out, dropping any one more of them makes it pass.
manifest::Manifest shrink(manifest::Manifest failing,
                          const std::function<bool(const manifest::Manifest&)>& fails);

/// Drops what a random site has, for as long as `fails` holds, and returns whether anything went.
/// `site_with` gives the manifest of a site, whose faults then give way to those of `failing`.
bool shrink_site(manifest::Manifest& failing, Traits& traits,
                 const std::function<manifest::Manifest(const Traits&)>& site_with,
                 const std::function<bool(const manifest::Manifest&)>& fails);

/// YAML that loads as the same manifest, without the keys that are at their defaults.
std::string brief_yaml(const manifest::Manifest& manifest);

}  // namespace magpie::campaign
