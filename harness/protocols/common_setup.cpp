#include "protocols/common_setup.h"

#include <utility>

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
  return protocols::provision(manifest.devices[id.value].hardware, manifest.settings, id, manifest.reporters);
}

std::string CommonSetup::sizing_report(const manifest::Manifest& /*manifest*/,
                                       const manifest::Device& device) const {
  return clock_report(device.hardware) + manifest::price_report(device.hardware);
}

}  // namespace magpie::protocols
