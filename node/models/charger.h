// What a charger makes of a generator.
#pragma once

#include <algorithm>

#include "models/generator.h"

namespace magpie::node {

/// The difference is the charger's loss.
struct Intake {
  Power gathered;   ///< At the source's terminals.
  Power delivered;  ///< Into the store. It is negative if the charger lives on the store.

  Intake& operator+=(const Intake& other) {
    return *this = {gathered + other.gathered, delivered + other.delivered};
  }
};

/// While the store stands at `store` and has room.
Intake intake_of(const Charger& charger, const Generator& generator, Volts store);

/// From which voltage of the store on the intake stays the same; infinite if there is none.
Volts intake_settles_at(const Charger& charger, const Generator& generator);

/// Of a voltage and a current that are not negative: to the nearest nanowatt, and no more than a megawatt, so
/// that no sum of energies can overflow.
inline Power power_of(Volts voltage, Amperes current) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is not negative, and llround is a call.
  return {static_cast<std::int64_t>(std::min(voltage.value * current.value * 1e9 + 0.5, 1e15))};
}

}  // namespace magpie::node
