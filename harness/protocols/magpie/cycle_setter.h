// Which device the cycle waits for.
#pragma once

#include <optional>

#include "manifest/manifest.h"
#include "outcome/result.h"

namespace magpie::protocols {

struct CycleSetter {
  NodeId device;
  Nanos needs{};         ///< The cycle that it asks for.
  Nanos median_needs{};  ///< What would do for the median device.

  [[nodiscard]] bool stands_out() const { return needs >= 2 * median_needs; }
};

/// At the end, the device whose charging time is nearest to the cycle. Nothing if the cycle is just one slot
/// for each reporter, or if no device's charging time explains it.
std::optional<CycleSetter> cycle_setter(const manifest::Manifest& manifest, const run::Result& result);

}  // namespace magpie::protocols
