// Gives an image its identity and its Config.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "image/image.h"
#include "manifest/manifest.h"

namespace magpie::board {

/// What is left out stays as the image has it.
struct ProvisionRequest {
  std::optional<std::uint16_t> id;
  std::optional<std::uint16_t> reporters;
  std::optional<std::uint32_t> carrier_hz;
  /// Gives N, and the Config that this device has in the manifest's emulation; with a region, the carrier
  /// too.
  const manifest::Manifest* manifest = nullptr;
  std::optional<core::Duration> report_every;
  const manifest::Region* region = nullptr;  ///< Gives the carrier and the power, where there is no manifest.
};

/// The `silicon` profile alone, with "key.path=value" overrides.
manifest::Manifest silicon_manifest(std::uint16_t reporters, const std::vector<std::string>& overrides = {});

/// Throws text::InputError, and then leaves the image as it was.
void provision(Image& image, const ProvisionRequest& request);

/// What `./dev firmware` ships: the `silicon` profile for 1,024 reporters in `us915`, as reporter 1 or the
/// sink.
void provision_as_shipped(Image& image);

/// What may be unlawful about a record that was provisioned with this request.
std::vector<std::string> radio_warnings(const stm32wl33::Provisioning& record,
                                        const ProvisionRequest& request);

/// One line for people.
std::string describe(const stm32wl33::Provisioning& record);

}  // namespace magpie::board
