// What a device's hardware can hold, whatever firmware it runs.
#pragma once

#include <optional>
#include <string>

#include "node/hardware.h"
#include "text/value.h"

namespace magpie::manifest {

/// How long the clock outlasts the main store.
double rtc_hold_s(const node::Hardware& hardware);
/// What the store holds between v_off and v_boot.
Energy usable_energy(const node::Hardware& hardware);

/// Why a device cannot work.
struct Objection {
  text::Names keys;  ///< The keys that bear on it, most telling first.
  std::string cause;
  std::string suggestion;
};
/// Values that contradict each other.
std::optional<Objection> hardware_objection(const node::Hardware& hardware);

}  // namespace magpie::manifest
