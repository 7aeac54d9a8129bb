// Hosts a share of the devices, each a group of actors, and runs them window by window.
#pragma once

#include <memory>
#include <span>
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
  [[nodiscard]] bool can_save() const override { return can_save_; }
  std::vector<DeviceState> save(TrueTime time) override;
  void restore(TrueTime time, const std::vector<DeviceState>& states) override;

  /// Lets other threads call `lend_a_hand`.
  void expect_guests();
  /// At any time: helps to run a window in which many devices are due. Returns whether there was one.
  bool lend_a_hand();

  /// Leaves a device as it is, out of all the above, while it runs elsewhere.
  void rest(NodeId device);
  /// Takes it up again, from where it was left or else from `state`, with all its inputs since then. What it
  /// does before `from` is known already, and is not reported. Returns the time of its next event.
  TrueTime stand_in(NodeId device, const DeviceState* state, std::span<const Input> inputs, TrueTime from);
  /// Those that it has yet to apply, in order.
  [[nodiscard]] std::vector<Input> inputs_of(NodeId device) const;

 private:
  class Host;
  bool can_save_;
  std::unique_ptr<Host> host_;
};

}  // namespace magpie::node
