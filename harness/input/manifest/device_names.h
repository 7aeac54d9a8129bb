// Which device each ID in a user's file stands for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::manifest {

struct DeviceName {
  std::string id;  ///< Empty in a file without IDs.
  text::Location where;
};

/// The same for every way to write a number, such as 7, 07 and 7.0.
std::string plain_id(std::string_view written);
/// If it could be a device's number.
std::optional<std::size_t> as_device_number(std::string_view id);

struct NamingRules {
  bool may_leave_out =
      false;  ///< Devices beyond the manifest's are left out with a warning, and not refused.
  bool may_lack_sink = false;         ///< IDs from 1 are then the reporters' numbers, however many there are.
  bool are_indices = false;           ///< The format counts devices from 0, so its IDs never refer to labels.
  const text::Value* sink = nullptr;  ///< The key that names the sink's ID.
};

/// For each of `names`, which are distinct, its device, or nothing if it is left out. IDs are matched to the
/// labels that devices have, or else taken as their numbers. Failing that they become labels, and the devices
/// are numbered in the order given, from the sink.
std::vector<std::optional<NodeId>> number_devices(const std::vector<DeviceName>& names,
                                                  const NamingRules& rules, Manifest& manifest);

}  // namespace magpie::manifest
