// Firmware that can be saved and put back by copying its bytes.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>

#include "node/device_spec.h"

namespace magpie::node {

/// A FirmwareFactory for a role that owns nothing outside its object. The bytes are only ever put back at
/// the address that they came from, so the object may point into itself.
struct PlainFirmware {
  std::shared_ptr<core::Firmware> (*make)(const core::Config&) = nullptr;
  std::span<std::byte> (*memory)(core::Firmware&) = nullptr;

  std::shared_ptr<core::Firmware> operator()(const core::Config& config) const { return make(config); }
};

template <typename Role>
FirmwareFactory firmware_factory() {
  const auto make = [](const core::Config& config) -> std::shared_ptr<core::Firmware> {
    return std::make_shared<Role>(config);
  };
  if constexpr (std::is_trivially_destructible_v<Role>) {
    return PlainFirmware{make, [](core::Firmware& firmware) -> std::span<std::byte> {
                           return std::as_writable_bytes(std::span(&static_cast<Role&>(firmware), 1));
                         }};
  } else {
    return make;
  }
}

/// Whether a device can go back in time. Whoever watches its firmware must see each event just once.
inline bool can_go_back(const DeviceSpec& spec) {
  return spec.machine || (spec.firmware.target<PlainFirmware>() != nullptr && !spec.tap && !spec.probe);
}

}  // namespace magpie::node
