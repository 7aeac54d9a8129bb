// A user's library as a device's firmware.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string_view>
#include <vector>

namespace magpie::library {
struct File;
}

namespace magpie::manifest {

/// What `Manifest::protocol` is when `protocol.library` is given.
inline constexpr std::string_view kLibraryProtocol = "library";

struct OwnFirmware {
  std::shared_ptr<const library::File> library;  ///< Null for a device that runs a built-in protocol.
  std::vector<std::int64_t> settings;            ///< A value for each of the library's declarations.

  friend bool operator==(const OwnFirmware&, const OwnFirmware&) = default;
};

/// By canonical path.
using Libraries = std::map<std::filesystem::path, std::shared_ptr<const library::File>>;

}  // namespace magpie::manifest
