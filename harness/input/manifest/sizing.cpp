#include "manifest/sizing.h"

#include <fmt/core.h>

#include <cmath>

namespace magpie::manifest {

double rtc_hold_s(const node::Hardware& hardware) {
  return hardware.rtc_capacitance.value * hardware.rtc_headroom.value /
         (hardware.rtc_current.value + hardware.rtc_leakage.value);
}

Energy usable_energy(const node::Hardware& hardware) {
  const double high = hardware.v_boot.value;
  const double low = hardware.v_off.value;
  return {
      static_cast<__int128>(std::round(hardware.capacitance.value * (high * high - low * low) / 2 * 1e18))};
}

std::optional<Objection> hardware_objection(const node::Hardware& hardware) {
  if (hardware.v_off >= hardware.v_boot || hardware.v_boot >= hardware.v_max) {
    return Objection{
        hardware.v_off >= hardware.v_boot ? text::Names{"v_off", "v_boot"} : text::Names{"v_boot", "v_max"},
        fmt::format("v_off ({} V), v_boot ({} V) and v_max ({} V) are out of order", hardware.v_off.value,
                    hardware.v_boot.value, hardware.v_max.value),
        "each must be higher than the one before"};
  }
  if (hardware.v_initial > hardware.v_max) {
    return Objection{{"v_initial", "v_max"},
                     fmt::format("v_initial ({} V) is above the clamp, v_max ({} V)",
                                 hardware.v_initial.value, hardware.v_max.value),
                     "lower v_initial, or raise v_max"};
  }
  if (hardware.wur_jitter >= hardware.wur_response) {
    return Objection{{"wur_jitter", "wur_response"},
                     "with this jitter a wake-up could come before its frame has ended",
                     "make wur_jitter shorter than wur_response"};
  }
  return std::nullopt;
}

}  // namespace magpie::manifest
