// Which devices are held to their protocol's promises.
#pragma once

#include <vector>

#include "checker/values.h"
#include "checker/violation.h"
#include "manifest/manifest.h"

namespace magpie::checker {

/// Other firmware among a protocol's devices has made none of its promises. And with such firmware on a sink,
/// no reporter can promise that its readings arrive.
class DevicePromises {
 public:
  DevicePromises(const manifest::Manifest& manifest, Promises protocol) : protocol_(protocol) {
    for (const manifest::Device& device : manifest.devices) {
      if (!manifest.is_sink(device.config.id) || !device.runs_other_firmware()) continue;
      protocol.liveness = protocol.no_silent_loss = protocol.unique_sequence = false;
    }
    for (const manifest::Device& device : manifest.devices) {
      devices_.push_back(device.runs_other_firmware() ? kNoPromises : protocol);
      // Only random values tell a repeat from a second reading.
      if (values_of(manifest, device) != Values::random) devices_.back().unique_sequence = false;
    }
  }

  /// As it was registered.
  [[nodiscard]] Promises of_protocol() const { return protocol_; }
  [[nodiscard]] const Promises& operator[](NodeId device) const { return devices_[device.value]; }

 private:
  Promises protocol_;
  std::vector<Promises> devices_;
};

}  // namespace magpie::checker
