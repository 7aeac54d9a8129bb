// The named starting points for `hardware`.
#pragma once

#include <string_view>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

struct Profile {
  std::string_view name;
  node::Hardware hardware;
  /// Parts of the catalogue, or empty. The cell is for a `light` that names none.
  std::string_view cell, charger, store;
  bool is_the_chip = false;  ///< The STM32WL33, with its ratings.
  bool refuses_past_ratings = false;
};

/// The default comes first.
const std::vector<Profile>& profiles();

}  // namespace magpie::manifest
