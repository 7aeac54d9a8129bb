// Draws a schedule of faults from a run's seed.
#pragma once

#include <cstdint>
#include <vector>

#include "manifest/fault.h"

namespace magpie::campaign {

struct RandomFaults {
  std::uint32_t most = 8;  ///< Each run draws from one to so many.
  Nanos from{}, until{};   ///< Each begins in this span.
  Nanos longest = std::chrono::minutes{2};
  Drift drift{20'000};  ///< The most that a drift fault adds, either way.
  std::vector<manifest::Fault::Kind> kinds;
};

/// In order of time. Every one of them ends. Corruption brings a short outage with it, since storage is
/// read only at a boot.
std::vector<manifest::Fault> draw_faults(const RandomFaults& settings, std::uint64_t seed,
                                         std::uint16_t reporters);

}  // namespace magpie::campaign
