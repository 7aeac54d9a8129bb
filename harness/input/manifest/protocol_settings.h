// The values of the keys in a manifest's section `protocol`. Programs find them in `Manifest::settings`, so
// they are declared here; it is the protocol's ProtocolSetup that fills them in and acts on them.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "core/config.h"
#include "node/units.h"

namespace magpie::manifest {

/// What only the baselines read.
struct BaselineSettings {
  enum class Model : std::uint8_t { normal, exponential, mixture };
  Model model = Model::normal;
  Nanos cycle{};
  bool whole_store = false;
};

/// The part of a device's Config that does not follow from its hardware.
struct ProtocolSettings {
  std::uint16_t fixed_k = 0;  ///< Zero adapts K.
  std::uint8_t quantile_percent = 90;
  std::uint8_t r_max = 3;
  std::uint8_t l_max = 3;
  bool time_upkeep = true;
  bool notify = true;
  Nanos listen_window = std::chrono::seconds{4};
  Nanos default_charge_time = std::chrono::seconds{1};
  Drift drift_bound{20'000};   ///< Rho of Eq. (3): what the firmware is told, whatever the clocks do.
  double energy_margin = 0.1;  ///< E_m of Eq. (4), as a share of the other terms.
  core::Extensions extensions;
  BaselineSettings baseline;
  std::optional<std::uint16_t> planned;  ///< The N that devices are told, if it is not the true one.
  std::uint8_t values = 1;               ///< Of each reading, from `reporting`.
};

}  // namespace magpie::manifest
