#include "board/provision.h"

#include <fmt/core.h>

#include <cstring>

#include "manifest/load.h"
#include "text/input_error.h"

namespace magpie::board {
namespace {

using stm32wl33::Role;

void check_identity(const stm32wl33::Provisioning& record, const text::Location& where) {
  if (record.role == Role::sink && record.id != 0) {
    throw text::InputError(where, "this is the sink's image, and the sink's ID is 0", "leave --id out");
  }
  if (record.role == Role::reporter && (record.id == 0 || record.id > record.reporters)) {
    throw text::InputError(where, fmt::format("ID {} is not among {} reporters", record.id, record.reporters),
                           "a reporter's ID runs from 1 to N");
  }
}

/// Times on the air and the clock's step are the port's, and no Config can change them.
void check_runs_on_the_chip(const manifest::Manifest& manifest, const node::Hardware& hardware) {
  const text::Location where{"the settings"};
  if (manifest.protocol != "magpie") {
    throw text::InputError(where,
                           fmt::format("the images run magpie, not {}", text::quote(manifest.protocol)));
  }
  const node::Hardware chip = silicon_manifest(1).hardware;
  if (hardware.wur_airtime != chip.wur_airtime || hardware.packet_airtime != chip.packet_airtime ||
      hardware.clock_resolution != chip.clock_resolution) {
    throw text::InputError(where, "wur_airtime, packet_airtime and clock_resolution are not the chip's",
                           "use hardware: {profile: silicon}, and leave those three alone");
  }
}

void put_config(stm32wl33::Provisioning& record, core::Config config) {
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&config);  // So that the same request gives the same image.
#endif
  record.config = {};
  std::memcpy(record.config.data(), &config, sizeof(config));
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
  record.reporters = manifest != nullptr ? manifest->reporters : request.reporters.value_or(record.reporters);
  record.carrier_hz = request.carrier_hz.value_or(record.carrier_hz);
  check_identity(record, where);

  if (manifest != nullptr) {
    if (record.config_layout != stm32wl33::Provisioning{}.config_layout) {
      throw text::InputError(where, "it was built from another version of the core, whose settings differ",
                             "build it again with ./dev firmware, or give only --id and --reporters");
    }
    const manifest::Device& device = manifest->devices.at(record.id);
    check_runs_on_the_chip(*manifest, device.hardware);
    put_config(record, device.config);
  }
  image.set_provisioning(record);
}

void provision_as_shipped(Image& image) {
  const manifest::Manifest manifest = silicon_manifest(1024);
  const NodeId id = image.provisioning().role == Role::sink ? kSinkId : NodeId{1};
  provision(image, {.id = id.value, .carrier_hz = 915'000'000, .manifest = &manifest});
}

std::string describe(const stm32wl33::Provisioning& record) {
  if (!record.complete()) return "not provisioned";
  const std::string device =
      record.role == Role::sink ? "sink for" : fmt::format("reporter {} of", record.id);
  std::string line =
      fmt::format("{} {} reporters, at {} MHz", device, record.reporters, record.carrier_hz / 1e6);
  if (record.config_layout != stm32wl33::Provisioning{}.config_layout) return line;
  core::Config config;
  std::memcpy(static_cast<void*>(&config), record.config.data(), sizeof(config));
  if (config.extensions.reliable) line += ", reliable";
  if (config.extensions.membership) line += ", membership";
  if (config.extensions.adaptive) line += ", adaptive";
  return line;
}

}  // namespace magpie::board
