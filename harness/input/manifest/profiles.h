// The named starting points for `hardware`.
#pragma once

#include <string_view>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

struct Profile {
  std::string_view name;
  node::Hardware hardware;
};

/// The default comes first.
const std::vector<Profile>& profiles();

}  // namespace magpie::manifest
