// What a manifest says of a device's parts and surroundings, beyond the figures that the device gets.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "node/device_spec.h"

namespace magpie::manifest {

/// The parts of the catalogue that a device's Hardware began from. A name is empty if there is none.
struct Fitting {
  struct Store {
    std::string part;
    std::uint16_t series = 1, parallel = 1;
    friend bool operator==(const Store&, const Store&) = default;
  };
  std::string charger;
  Store store;

  friend bool operator==(const Fitting&, const Fitting&) = default;
};

struct Climate {
  node::Temperature temperature;
  std::optional<node::TraceHarvest> recorded;  ///< The trace that it was made from.
};

struct SensedSignal {
  node::Signal values;
  std::optional<node::TraceHarvest> recorded;  ///< The trace that they were made from.
};

}  // namespace magpie::manifest
