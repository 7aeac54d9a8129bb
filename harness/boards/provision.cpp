#include "board/provision.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "board/library_settings.h"
#include "manifest/image_keys.h"
#include "manifest/load.h"
#include "text/input_error.h"
#include "text/quantity.h"

namespace magpie::board {
namespace {

using stm32wl33::Role;

/// `reporters` counts any that were added to the plan.
void check_identity(const stm32wl33::Provisioning& record, int reporters, const text::Location& where) {
  if (record.role == Role::sink && record.id != 0 && record.id <= reporters) {
    throw text::InputError(where, fmt::format("this is a sink's image, and ID {} is a reporter's", record.id),
                           fmt::format("the first sink's ID is 0, and others follow from {}", reporters + 1));
  }
  if (record.role == Role::sink && record.id != 0 && record.version == 1) {
    throw text::InputError(where, "it is from release 0.1.0, in which the one sink's ID is 0",
                           "leave --id out");
  }
  if (record.role == Role::reporter && (record.id == 0 || record.id > reporters)) {
    throw text::InputError(where, fmt::format("ID {} is not among {} reporters", record.id, reporters),
                           "a reporter's ID runs from 1 to N");
  }
}

/// The manifest's device with this ID. Any further sink is set up as the first.
const manifest::Device& device_in(const manifest::Manifest& manifest, std::uint16_t id) {
  return manifest.devices[id < manifest.devices.size() ? id : kSinkId.value];
}

}  // namespace

manifest::Manifest silicon_manifest(std::uint16_t reporters, const std::vector<std::string>& overrides) {
  const std::string yaml =
      fmt::format("{{duration: 1h, reporters: {}, hardware: {{profile: silicon}}}}", reporters);
  return manifest::load_text(yaml, ".", {.overrides = overrides}, "the silicon profile");
}

void provision(Image& image, const ProvisionRequest& request) {
  const text::Location where{image.name()};
  stm32wl33::Provisioning record = image.provisioning();
  const manifest::Manifest* manifest = request.manifest;
  if (manifest == nullptr && !record.complete()) {
    throw text::InputError(where, "its provisioning record is blank or damaged",
                           "build it again with ./dev firmware");
  }
  if (manifest != nullptr && request.reporters.value_or(manifest->reporters) != manifest->reporters) {
    throw text::InputError({"--reporters"}, fmt::format("the manifest has {}", manifest->reporters),
                           "leave it out");
  }
  record.id = request.id.value_or(record.id);
  record.reporters = manifest != nullptr ? manifest->devices.front().config.reporters
                                         : request.reporters.value_or(record.reporters);
  if (request.region != nullptr) record.carrier_hz = request.region->carrier_khz * 1000;
  if (manifest != nullptr && (record.carrier_hz == 0 || manifest->region != nullptr ||
                              manifest->medium.carrier_khz != node::kUsualCarrierKhz))
    record.carrier_hz = manifest->medium.carrier_khz * 1000;
  record.carrier_hz = request.carrier_hz.value_or(record.carrier_hz);
  const bool stays_added =
      manifest == nullptr && record.id > record.reporters && record.settings().site.added;
  const int room = stays_added ? 2 * record.reporters - 1 : record.reporters;
  check_identity(record, manifest != nullptr ? manifest->reporters : room, where);

  if (manifest != nullptr)
    manifest::check_runs_on_the_chip(*manifest, device_in(*manifest, record.id).hardware, {"the settings"});
  if (manifest != nullptr || request.report_every || request.region != nullptr) {
    core::Config config = manifest != nullptr ? device_in(*manifest, record.id).config : record.settings();
    config.report_every = request.report_every.value_or(config.report_every);
    if (manifest == nullptr && request.region != nullptr)
      config.radio.power_dbm = static_cast<std::int8_t>(request.region->power_dbm);
    put_settings(record, config, where);
  }
  if (manifest != nullptr && device_in(*manifest, record.id).firmware.library)
    put_library_settings(image, device_in(*manifest, record.id).firmware);
  if (record.version > 1 && record.reserved == 0)
    record.reserved = static_cast<std::uint32_t>(image.flash().size());
  image.set_provisioning(record);
}

void provision_as_shipped(Image& image) {
  const manifest::Manifest manifest = silicon_manifest(1024, {"region=us915"});
  const NodeId id = image.provisioning().role == Role::sink ? kSinkId : NodeId{1};
  provision(image, {.id = id.value, .manifest = &manifest});
}

std::vector<std::string> radio_warnings(const stm32wl33::Provisioning& record,
                                        const ProvisionRequest& request) {
  const manifest::Region* named = request.manifest != nullptr ? request.manifest->region : request.region;
  const std::uint32_t khz = record.carrier_hz / 1000;
  const int dbm{record.settings().radio.power_dbm};
  const auto* found =
      std::ranges::find_if(manifest::kRegions, [khz](const auto& region) { return region.holds(khz); });
  std::vector<std::string> warnings;
  if (named == nullptr) {
    warnings.push_back(
        fmt::format("no region is named, so {:+} dBm at {:g} MHz may be unlawful where you are; set the "
                    "manifest's region, or give --region",
                    dbm, khz / 1e3));
  }
  if (found == manifest::kRegions.end() || (named != nullptr && named != found)) {
    warnings.push_back(fmt::format("the carrier of {:g} MHz lies outside {}", khz / 1e3,
                                   named == nullptr
                                       ? "the licence-free bands of eu868 and us915"
                                       : fmt::format("the licence-free band of {}", named->name)));
  } else if (dbm > found->most_dbm) {
    warnings.push_back(
        fmt::format("a power of {:+} dBm is more than the {:+g} dBm that {} allows on one channel", dbm,
                    found->most_dbm, found->rules));
  }
  return warnings;
}

std::string describe(const stm32wl33::Provisioning& record) {
  if (!record.complete()) return "not provisioned";
  std::string device = fmt::format("reporter {} of", record.id);
  if (record.role == Role::sink) device = record.id == 0 ? "sink for" : fmt::format("sink {} for", record.id);
  std::string line =
      fmt::format("{} {} reporters, at {} MHz", device, record.reporters, record.carrier_hz / 1e6);
  const core::Config config = record.settings();
  if (config.report_every.us > 0)
    line += ", every " + text::format_time(std::chrono::microseconds{config.report_every.us});
  const core::Extensions& on = config.extensions;
  for (const auto& [chosen, name] : {std::pair{on.reliable, "reliable"},
                                     {on.membership, "membership"},
                                     {on.adaptive, "adaptive"},
                                     {on.building, "building"},
                                     {on.probes, "probes"},
                                     {on.keep_phase, "keep_phase"},
                                     {on.peer_time, "peer_time"},
                                     {on.deep_gates, "deep_gates"},
                                     {on.relays, "relays"}}) {
    if (chosen) line += fmt::format(", {}", name);
  }
  if (config.radio.power_dbm != core::RadioSetup{}.power_dbm)
    line += fmt::format(", {:+} dBm", int{config.radio.power_dbm});
  return line;
}

}  // namespace magpie::board
