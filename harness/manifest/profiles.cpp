#include "manifest/profiles.h"

namespace magpie::manifest {
namespace {

/// The prototype column of Table V.
Profile prototype_profile() {
  Profile profile{.name = "prototype"};
  profile.hardware.capacitance = {1000e-6};
  profile.hardware.tick = std::chrono::milliseconds{100};
  profile.hardware.wur_response = std::chrono::milliseconds{133};
  profile.settings.fixed_k = 32;
  return profile;
}

}  // namespace

const std::vector<Profile>& profiles() {
  static const std::vector<Profile> table = {{.name = "paper"}, prototype_profile()};
  return table;
}

}  // namespace magpie::manifest
