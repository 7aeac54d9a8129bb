// Users' own firmware, from the programs that a manifest names.
#pragma once

#include <filesystem>
#include <map>

#include "manifest/program.h"
#include "node/device_spec.h"
#include "remote/installer.h"

namespace magpie::protocols {

/// Starts each program once, for the devices of one emulation in one process.
class Programs {
 public:
  /// Throws library::Unusable, or text::InputError for a setting that the program does not take.
  void install(const manifest::Program& program, node::DeviceSpec& device);

 private:
  std::map<std::filesystem::path, remote::Installer> started_;
};

}  // namespace magpie::protocols
