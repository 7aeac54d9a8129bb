// The rules for licence-free radios that a run can be held to. docs/medium.md says what they leave out.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace magpie::manifest {

struct Region {
  std::string_view name, rules;
  std::uint32_t lowest_khz = 0, highest_khz = 0;  ///< The band's edges.
  std::uint32_t carrier_khz = 0;                  ///< Of channel 0.
  double power_dbm = 0;                           ///< What devices are given.
  double most_dbm = 0;
  bool hoppers_may_exceed = false;
  std::optional<double> duty_cycle;

  /// Whether a whole channel on that carrier lies in the band.
  [[nodiscard]] constexpr bool holds(std::uint32_t khz) const {
    constexpr std::uint32_t kHalfChannelKhz = 50;
    return khz >= lowest_khz + kHalfChannelKhz && khz + kHalfChannelKhz <= highest_khz;
  }
};

inline constexpr std::array kRegions{
    Region{"eu868", "ETSI EN 300 220", 868'000, 868'600, 868'050, 14, 14, false, 0.01},
    Region{"us915", "47 CFR 15.249", 902'000, 928'000, 915'000, -2, -1.2, true, {}}};

}  // namespace magpie::manifest
