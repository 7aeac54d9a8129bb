// The stored form of a Config: its fields one after another, each little-endian at its own width.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/config.h"

namespace magpie::stm32wl33 {

/// In their stored order, which only ever grows at its end. The bindings stop compiling when a field is
/// added to the core, so that none is forgotten here.
constexpr void each_field(core::Config& config, auto visit) {
  const auto fields = [&](auto&... field) { (visit(field), ...); };
  auto& [tick, guard, wake_airtime, packet_airtime, wake_response, timing_noise, action_delay, listen_window,
         default_charge_time, listen_per_event, listen_per_store, id, reporters, levels, full, drift_ppm,
         fixed_k, quantile_percent, r_max, l_max, time_upkeep, notify, extensions, report_every, spending,
         radio, site, further_values] = config;
  auto& [wur_2x, wur_1x, radio_on, radio_off, off] = levels;
  auto& [reliable, membership, adaptive, building, probes, keep_phase, peer_time, deep_gates, relays] =
      extensions;
  auto& [spare, step, stretch] = spending;
  auto& [power_dbm, long_packets] = radio;
  auto& [alarm_within, duty_cycle_ppm, firm_level_dbm, added] = site;

  fields(tick.us, guard.us, wake_airtime.us, packet_airtime.us, wake_response.us, timing_noise.us,
         action_delay.us, listen_window.us, default_charge_time.us, listen_per_event.us, listen_per_store.us,
         id.value, reporters, wur_2x.value, wur_1x.value, radio_on.value, radio_off.value, off.value,
         full.value, drift_ppm, fixed_k, quantile_percent, r_max, l_max, time_upkeep, notify, reliable,
         membership, adaptive);
  // Format 1 ends here.
  fields(building, probes, keep_phase, peer_time, deep_gates, report_every.us, spare.value, step.value,
         stretch.us);
  // Release 0.2.0 ends here.
  fields(power_dbm, long_packets, relays, alarm_within.us, duty_cycle_ppm, firm_level_dbm, added,
         further_values);
}

inline constexpr std::uint32_t kConfigBytes = [] {
  core::Config config;
  std::uint32_t size = 0;
  each_field(config, [&](const auto& field) { size += static_cast<std::uint32_t>(sizeof(field)); });
  return size;
}();

/// The size of the first Config that had a RadioSetup.
inline constexpr std::uint32_t kBytesWithRadioSetup = 143;

/// Fields that have no room in `bytes` are left out.
constexpr void encode_config(core::Config config, std::span<std::uint8_t> bytes) {
  each_field(config, [&](const auto& field) {
    for (std::size_t index = 0; index < sizeof(field) && !bytes.empty(); ++index, bytes = bytes.subspan(1))
      bytes[0] = static_cast<std::uint8_t>(static_cast<std::uint64_t>(field) >> 8 * index);
  });
}

/// Fields that `bytes` does not reach keep their defaults.
constexpr core::Config decode_config(std::span<const std::uint8_t> bytes) {
  core::Config config;
  each_field(config, [&]<typename Integer>(Integer& field) {
    if (bytes.size() < sizeof(field)) {
      bytes = {};
      return;
    }
    std::uint64_t value = 0;
    for (std::size_t index = sizeof(field); index-- > 0;) value = value << 8U | bytes[index];
    field = static_cast<Integer>(value);
    bytes = bytes.subspan(sizeof(field));
  });
  return config;
}

}  // namespace magpie::stm32wl33
