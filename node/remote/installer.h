// Gives emulated devices a user's program, in a process of its own, as their firmware.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "library/file.h"
#include "node/device_spec.h"

namespace magpie::remote {

struct Session;

/// The program's calls go through the same magpie.h as a library's, and it fails in the same way: see
/// library::Installer. Its process lasts as long as any of its devices does.
class Installer {
 public:
  /// Starts the program. Throws library::Unusable.
  Installer(const library::File& file, Nanos event_timeout);

  [[nodiscard]] std::vector<library::Setting> settings() const;
  /// `settings` has a value for each of the above. Throws library::Unusable.
  void install(std::vector<std::int64_t> settings, node::DeviceSpec& device) const;

 private:
  std::shared_ptr<Session> session_;
};

}  // namespace magpie::remote
