// The figures that nobody measured or published, and that a manifest's result leans on.
#pragma once

#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

struct Assumption {
  std::string part, figure;
  std::string value;  ///< Empty if it is no single value.
  std::string reason;
};

/// One for each part and figure. A figure that the manifest replaces, or that no device uses, is left out.
std::vector<Assumption> assumptions_of(const Manifest& manifest);

}  // namespace magpie::manifest
