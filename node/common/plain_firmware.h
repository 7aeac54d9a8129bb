// Firmware that can be saved and put back by copying its bytes.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <type_traits>

#include "node/device_spec.h"

namespace magpie::node {

/// A FirmwareFactory for a role that owns nothing outside its object, and whose constructor sets every
/// pointer in it for good. A new object then shows where the pointers are, so that its bytes can go to
/// another process.
struct PlainFirmware {
  FirmwareFactory make;
  std::span<std::byte> (*memory)(core::Firmware&) = nullptr;

  std::shared_ptr<core::Firmware> operator()(const core::Config& config) const { return make(config); }
};

/// The role is built from its Config and `extras`. `portable` vouches that it is as PlainFirmware says.
template <typename Role>
FirmwareFactory firmware_factory(bool portable = false, auto... extras) {
  const auto make = [=](const core::Config& config) -> std::shared_ptr<core::Firmware> {
    return std::make_shared<Role>(config, extras...);
  };
  if (!portable || !std::is_trivially_destructible_v<Role>) return make;
  return PlainFirmware{make, [](core::Firmware& firmware) -> std::span<std::byte> {
                         return std::as_writable_bytes(std::span(&static_cast<Role&>(firmware), 1));
                       }};
}

/// A FirmwareFactory for firmware that cannot be copied, but lists its own state.
struct ArchivedFirmware {
  FirmwareFactory make;
  /// Is given null while the device has not booted. Returns the memory in which the bytes of the firmware's
  /// storage commands lie.
  std::function<std::span<std::byte>(core::Firmware*, Archive&)> archive;

  std::shared_ptr<core::Firmware> operator()(const core::Config& config) const { return make(config); }
};

/// Whether a checkpoint can hold a device.
inline bool can_be_saved(const DeviceSpec& spec) {
  return spec.machine || spec.firmware.target<PlainFirmware>() != nullptr ||
         spec.firmware.target<ArchivedFirmware>() != nullptr;
}

}  // namespace magpie::node
