#include "manifest/sizing_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "building/plan.h"
#include "core/timing.h"
#include "manifest/ids.h"
#include "manifest/image_keys.h"
#include "manifest/library_keys.h"
#include "manifest/phase.h"
#include "manifest/sizing.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

using text::describe;
using text::Dimension;

std::string clock_report(const node::Hardware& hardware) {
  return fmt::format("  Eq. (2)  The clock outlasts the store by {:.2f} h: {} x {} / ({} + {}).\n",
                     rtc_hold_s(hardware) / 3600,
                     describe(hardware.rtc_capacitance.value, Dimension::capacitance),
                     describe(hardware.rtc_headroom.value, Dimension::voltage),
                     describe(hardware.rtc_current.value, Dimension::current),
                     describe(hardware.rtc_leakage.value, Dimension::current));
}

std::string drift_report(const Device& device, Drift bound) {
  const core::Config& config = device.config;
  const auto in_seconds = [](core::Duration span) { return static_cast<double>(span.us) / 1e6; };
  std::string report = "  Eq. (3)  Without drift, offsets never go stale.\n";
  if (bound.ppb != 0) {
    report = fmt::format(
        "  Eq. (3)  With a guard of {} at {} ppm, offsets go stale after {:g} s in the paper's form,\n"
        "           and after {:g} s in a window centred on the packet.\n",
        describe(to_seconds(device.hardware.guard), Dimension::time), static_cast<double>(bound.ppb) / 1000,
        paper_stale_age_s(device.hardware.guard, bound),
        in_seconds(core::stale_age(config.guard, config.drift_ppm)));
  }
  if (!config.time_upkeep) return report + "           Time upkeep is off: offsets are never refreshed.\n";
  const core::Timing timing(config);
  return report +
         fmt::format(
             "           The firmware trusts an offset for {:.1f} s, and refreshes it every {:.1f} s.\n",
             in_seconds(timing.age_limit), in_seconds(timing.sync_period));
}

std::string store_report(const node::Hardware& hardware, double margin) {
  const StoreSizing sizing = size_store(hardware, margin);
  std::string report =
      fmt::format("  Eq. (4)  The store of {} holds {} between v_boot and v_off. It must be at least {}.\n",
                  describe(hardware.capacitance.value, Dimension::capacitance),
                  describe(usable_energy(hardware).joules(), Dimension::energy),
                  describe(sizing.least_capacitance.value, Dimension::capacitance));
  constexpr std::string_view kRow = "           {:<22}{:>9}{:>9}{:>11}{:>11}\n";
  report += fmt::format(kRow, "phase", "from", "to", "needs", "holds");
  const auto volts = [](core::Millivolts level) { return fmt::format("{:.3f} V", level.value / 1000.0); };
  for (const Region& region : sizing.regions) {
    report += fmt::format(kRow, region.name, volts(region.high), volts(region.low),
                          describe(region.need_j, Dimension::energy),
                          describe(region.holds_j(hardware.capacitance), Dimension::energy));
  }
  return report + fmt::format("           Needs include conversion loss, idle draw and a margin of {:g}%.\n",
                              margin * 100);
}

/// The `building` extension keeps time and places its gates otherwise than Eq. (3) and (4).
std::string building_report(const core::Config& config) {
  const building::Plan plan(config);
  const auto time = [](core::Duration span) {
    return describe(static_cast<double>(span.us) / 1e6, Dimension::time);
  };
  const auto volts = [](core::Millivolts level) { return level.value / 1000.0; };
  return fmt::format(
      "  building A round lasts {}, and a sink listens {} either side of a slot. In force, a device\n"
      "           senses from {:.3f} V, reports from {:.3f} V and hails from {:.3f} V.\n",
      time(plan.cycle), time(plan.margin), volts(config.levels.radio_off), volts(config.levels.radio_on),
      volts(config.levels.wur_1x));
}

std::string magpie_report(const Manifest& manifest, const Device& device) {
  const std::string store = store_report(device.hardware, manifest.settings.energy_margin);
  return manifest.settings.extensions.building ? store + building_report(device.config)
                                               : drift_report(device, manifest.settings.drift_bound) + store;
}

/// For a protocol whose needs are unknown here: the prices that it has to work with.
std::string price_report(const node::Hardware& hardware) {
  const double usable = usable_energy(hardware).joules();
  std::string report = fmt::format(
      "  The store of {} holds {} between v_boot and v_off. With its event and all losses,\n",
      describe(hardware.capacitance.value, Dimension::capacitance), describe(usable, Dimension::energy));
  const auto add = [&](std::string_view what, Power power, Nanos time) {
    const double joules =
        required_j(Phase{}.then(hardware.cpu_power, hardware.event_time).then(power, time), hardware, 0);
    report += fmt::format("           {:<26}takes {}{}\n", what, describe(joules, Dimension::energy),
                          joules > usable ? ", which is more" : "");
  };
  add("a boot", hardware.cpu_power, hardware.boot_time);
  add("a packet", hardware.tx_power, hardware.packet_airtime);
  add("a window of 10 ms", hardware.rx_power, std::chrono::milliseconds{10});
  add("a wake-up frame", hardware.wur_tx_power, hardware.wur_airtime);
  add("erasing a flash page", hardware.cpu_power, hardware.flash_erase_time);
  return report;
}

}  // namespace

std::string sizing_report(const Manifest& manifest) {
  constexpr std::size_t kMostKinds = 8;
  std::vector<std::vector<NodeId>> kinds;
  std::size_t unlisted = 0;
  for (const Device& device : manifest.devices) {
    const auto kind = std::find_if(kinds.begin(), kinds.end(), [&](const std::vector<NodeId>& ids) {
      const Device& first = manifest.devices[ids.front().value];
      return first.hardware == device.hardware &&
             is_sized_as_magpie(manifest, first) == is_sized_as_magpie(manifest, device);
    });
    if (kind != kinds.end()) {
      kind->push_back(device.config.id);
    } else if (kinds.size() < kMostKinds) {
      kinds.push_back({device.config.id});
    } else {
      ++unlisted;
    }
  }

  std::string report =
      fmt::format("{} is valid: {} reporter{} and {} for {}, profile {}, protocol {}.\n", manifest.name,
                  manifest.reporters, manifest.reporters == 1 ? "" : "s",
                  manifest.sink_count() == 1 ? "a sink" : fmt::format("{} sinks", manifest.sink_count()),
                  text::format_time(manifest.duration), manifest.profile, manifest.protocol);
  for (const std::vector<NodeId>& ids : kinds) {
    const Device& device = manifest.devices[ids.front().value];
    report +=
        kinds.size() == 1 ? "\nEvery device\n" : "\nDevices " + text::to_flow_yaml(write_ids(ids)) + "\n";
    report += clock_report(device.hardware);
    report += is_sized_as_magpie(manifest, device) ? magpie_report(manifest, device)
                                                   : price_report(device.hardware);
  }
  if (unlisted > 0) report += fmt::format("\n{} more devices have other hardware, and pass too.\n", unlisted);
  return report + library_report(manifest) + image_report(manifest);
}

}  // namespace magpie::manifest
