#include "manifest/sizing_report.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/ids.h"
#include "manifest/image_keys.h"
#include "manifest/library_keys.h"
#include "manifest/phase.h"
#include "manifest/program.h"
#include "manifest/protocol_setup.h"
#include "text/yaml.h"

namespace magpie::manifest {

std::string price_report(const node::Hardware& hardware) {
  using text::describe;
  using text::Dimension;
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
  add("a packet", hardware.tx_draw(), hardware.packet_airtime);
  add("a window of 10 ms", hardware.rx_power, std::chrono::milliseconds{10});
  add("a wake-up frame", hardware.wur_tx_draw(), hardware.wur_airtime);
  add("erasing a flash page", hardware.cpu_power, hardware.flash_erase_time);
  return report;
}

std::string sizing_report(const Manifest& manifest) {
  constexpr std::size_t kMostKinds = 8;
  struct Kind {
    const node::Hardware* hardware = nullptr;
    std::string sizing;
    std::vector<NodeId> ids;
  };
  std::vector<Kind> kinds;
  std::size_t unlisted = 0;
  for (const Device& device : manifest.devices) {
    const std::string sizing = setup_of(manifest).sizing_report(manifest, device);
    const auto kind = std::find_if(kinds.begin(), kinds.end(), [&](const Kind& each) {
      return *each.hardware == device.hardware && each.sizing == sizing;
    });
    if (kind != kinds.end()) {
      kind->ids.push_back(device.config.id);
    } else if (kinds.size() < kMostKinds) {
      kinds.push_back({&device.hardware, sizing, {device.config.id}});
    } else {
      ++unlisted;
    }
  }

  std::string report =
      fmt::format("{} is valid: {} reporter{} and {} for {}, profile {}, protocol {}.\n", manifest.name,
                  manifest.reporters, manifest.reporters == 1 ? "" : "s",
                  manifest.sink_count() == 1 ? "a sink" : fmt::format("{} sinks", manifest.sink_count()),
                  text::format_time(manifest.duration), manifest.profile, shown_protocol(manifest));
  for (const Kind& kind : kinds) {
    report += kinds.size() == 1 ? "\nEvery device\n"
                                : "\nDevices " + text::to_flow_yaml(write_ids(kind.ids)) + "\n";
    report += kind.sizing;
  }
  if (unlisted > 0) report += fmt::format("\n{} more devices have other hardware, and pass too.\n", unlisted);
  return report + library_report(manifest) + image_report(manifest);
}

}  // namespace magpie::manifest
