#include "magpie/sizing_report.h"

#include <fmt/core.h>

#include "building/plan.h"
#include "core/timing.h"
#include "magpie/sizing.h"

namespace magpie::protocols {
namespace {

using text::describe;
using text::Dimension;

std::string drift_report(const manifest::Device& device, Drift bound) {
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
                  describe(manifest::usable_energy(hardware).joules(), Dimension::energy),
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

}  // namespace

std::string clock_report(const node::Hardware& hardware) {
  return fmt::format("  Eq. (2)  The clock outlasts the store by {:.2f} h: {} x {} / ({} + {}).\n",
                     manifest::rtc_hold_s(hardware) / 3600,
                     describe(hardware.rtc_capacitance.value, Dimension::capacitance),
                     describe(hardware.rtc_headroom.value, Dimension::voltage),
                     describe(hardware.rtc_current.value, Dimension::current),
                     describe(hardware.rtc_leakage.value, Dimension::current));
}

std::string magpie_report(const manifest::Manifest& manifest, const manifest::Device& device) {
  const std::string store = store_report(device.hardware, manifest.settings.energy_margin);
  return manifest.settings.extensions.building ? store + building_report(device.config)
                                               : drift_report(device, manifest.settings.drift_bound) + store;
}

}  // namespace magpie::protocols
