// The paper's sizing rules, and the Config that a device is provisioned with as a result.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/config.h"
#include "manifest/manifest.h"
#include "node/hardware.h"

namespace magpie::manifest {

/// Eq. (2): how long the clock outlasts the main store.
double rtc_hold_s(const node::Hardware& hardware);
/// Eq. (3) as the paper states it, with the whole guard on one side. Infinite without drift.
double paper_stale_age_s(Nanos guard, Drift drift);
/// What the store holds between v_off and v_boot.
Energy usable_energy(const node::Hardware& hardware);

/// One phase of Eq. (4), and the voltage interval that funds it.
struct Region {
  std::string_view name;
  core::Millivolts high, low;
  double need_j = 0;

  [[nodiscard]] double holds_j(Farads capacitance) const;
};

struct StoreSizing {
  core::Thresholds levels;
  /// The four between the levels, highest first, then the jobs that draw on several of them.
  std::vector<Region> regions;
  Farads least_capacitance;  ///< Infinite if an interval is narrower than a millivolt.
};

/// Eq. (4). The energy from v_off to v_boot, which must be higher, is split in proportion to the needs.
StoreSizing size_store(const node::Hardware& hardware, double margin);

core::Config provision(const node::Hardware& hardware, const ProtocolSettings& settings, NodeId id,
                       std::uint16_t reporters);

/// Why a device cannot work.
struct Objection {
  text::Names keys;  ///< The keys that bear on it, most telling first.
  std::string cause;
  std::string suggestion;
};
std::optional<Objection> find_objection(const node::Hardware& hardware, const ProtocolSettings& settings);

/// Eq. (3) and (4) are MagPie's own: no other firmware is held to them, or told of them.
bool is_sized_as_magpie(const Manifest& manifest, const Device& device);
/// Only what no firmware could work with, unless the device is sized as MagPie.
std::optional<Objection> objection_to(const Manifest& manifest, const Device& device);

}  // namespace magpie::manifest
