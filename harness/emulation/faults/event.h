#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "manifest/fault.h"

namespace magpie::faults {

/// One strike of a fault begins or ends. An instant one does both at once; a permanent one never ends.
struct Event {
  enum class Phase : std::uint8_t { begins, ends };
  std::size_t index = 0;  ///< In the manifest's list.
  manifest::Fault::Kind kind{};
  Phase phase = Phase::begins;
  TrueTime time;
  bool permanent = false;
  std::span<const NodeId> devices;  ///< Those struck; valid during the call. Empty for cut links.
};

}  // namespace magpie::faults
