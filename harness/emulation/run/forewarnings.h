// What can be seen to go wrong at a site before any run. Each takes the best case, so silence promises
// nothing.
#pragma once

#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::run {

/// Reporters that no sink can hear; and, with `wake_radio`, a wake-up graph in pieces.
std::vector<std::string> reach_warnings(const manifest::Manifest& manifest, bool wake_radio);
/// Devices that never start, parts that do not fit, budgets that cannot balance, and stores and clocks that
/// do not outlast the dark. With `wake_radio`, its receiver counts as always on.
std::vector<std::string> energy_warnings(const manifest::Manifest& manifest, bool wake_radio);

/// Both, for the manifest's protocol.
std::vector<std::string> forewarnings(const manifest::Manifest& manifest);

}  // namespace magpie::run
