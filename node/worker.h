// Hosts a share of the devices, each a group of actors, and runs them window by window.
#pragma once

#include <memory>
#include <vector>

#include "node/device_spec.h"
#include "node/messages.h"

namespace magpie::node {

/// Workers share nothing, so several may run in one process. Each is used by one thread at a time.
class Worker final : public Shard {
 public:
  /// `threads` counts the calling thread. It changes the speed, never the records.
  Worker(std::vector<DeviceSpec> devices, unsigned threads);
  ~Worker() override;
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  void grant(const Grant& grant) override;
  /// Also lowers `report.next_event` to this shard's. Rethrows whatever a device threw.
  void collect(Report& report) override;
  /// Sorted by device.
  std::vector<DeviceSnapshot> snapshot(TrueTime time) override;

 private:
  class Host;
  std::unique_ptr<Host> host_;
};

}  // namespace magpie::node
