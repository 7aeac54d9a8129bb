// The paper's sizing rules, and the Config that a device is provisioned with as a result.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/config.h"
#include "manifest/manifest.h"
#include "manifest/sizing.h"
#include "node/hardware.h"

namespace magpie::protocols {

/// Eq. (3) as the paper states it, with the whole guard on one side. Infinite without drift.
double paper_stale_age_s(Nanos guard, Drift drift);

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

core::Config provision(const node::Hardware& hardware, const manifest::ProtocolSettings& settings, NodeId id,
                       std::uint16_t reporters);

/// Why MagPie cannot run on this hardware, by Eq. (3) and (4).
std::optional<manifest::Objection> sizing_objection(const node::Hardware& hardware,
                                                    const manifest::ProtocolSettings& settings);
/// Why no firmware can even be given the levels of a Config.
std::optional<manifest::Objection> levels_objection(const node::Hardware& hardware);

}  // namespace magpie::protocols
