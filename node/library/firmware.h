// Gives emulated devices a user's library as their firmware.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "library/file.h"
#include "node/device_spec.h"

namespace magpie::library {

struct Wreck;

/// Serves the devices of one emulation, in one process.
///
/// A device whose firmware crashes, fails an assertion or loops for ever makes a `failure` remark and does
/// nothing more. It is for whoever reads the records to end the run.
class Installer {
 public:
  Installer();

  /// Loads the library if this process has not yet. `settings` has a value for each of its declarations.
  /// Throws Unusable.
  void install(const std::shared_ptr<const File>& file, std::vector<std::int64_t> settings,
               node::DeviceSpec& device) const;

 private:
  std::shared_ptr<Wreck> wreck_;
};

/// Raises SIGTRAP just before that device's first event at or after that time. For a process under a
/// debugger.
void trap_before(NodeId device, TrueTime time);

}  // namespace magpie::library
