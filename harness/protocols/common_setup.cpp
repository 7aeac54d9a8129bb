#include "protocols/common_setup.h"

#include <algorithm>
#include <utility>

#include "magpie/building_sizing.h"
#include "magpie/keys.h"
#include "magpie/sizing.h"
#include "magpie/sizing_report.h"
#include "manifest/sizing_report.h"
#include "protocols/baseline_keys.h"

namespace magpie::protocols {

manifest::ProtocolSettings CommonSetup::defaults(const manifest::Manifest& manifest) const {
  return magpie_defaults(manifest);
}

manifest::Fields CommonSetup::keys(manifest::ProtocolSettings& settings) const {
  manifest::Fields all = magpie_keys(settings);
  for (manifest::Field& each : baseline_keys(settings.baseline)) all.push_back(std::move(each));
  return all;
}

std::optional<manifest::Objection> CommonSetup::objection(const manifest::Manifest& /*manifest*/,
                                                          const manifest::Device& device) const {
  return levels_objection(device.hardware);
}

core::Config CommonSetup::provision(const manifest::Manifest& manifest, NodeId id) const {
  manifest::ProtocolSettings settings = manifest.settings;
  if (!carries_further_values()) settings.values = 1;
  const node::Hardware& hardware = manifest.devices[id.value].hardware;
  if (!settings.extensions.building) return protocols::provision(hardware, settings, id, manifest.reporters);
  const std::uint16_t planned = std::min(manifest.reporters, settings.planned.value_or(manifest.reporters));
  core::Config config = protocols::provision(hardware, settings, id, planned);
  config.site = site_for_building(manifest, config);
  return config;
}

std::string CommonSetup::sizing_report(const manifest::Manifest& /*manifest*/,
                                       const manifest::Device& device) const {
  return clock_report(device.hardware) + manifest::price_report(device.hardware);
}

}  // namespace magpie::protocols
