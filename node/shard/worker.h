// The shard that runs devices, in the medium's process or in a worker's.
#pragma once

#include <exception>
#include <memory>
#include <vector>

#include "node/device_spec.h"
#include "shard/crew.h"
#include "shard/device_group.h"
#include "shard/shard.h"

namespace magpie::node {

/// Workers share nothing, so several may run in one process. Each is used by one thread at a time.
class Worker final : public Shard {
 public:
  /// `threads` counts the calling thread. It changes the speed, never the records.
  Worker(std::vector<DeviceSpec> devices, unsigned threads, Scheduling scheduling = Scheduling::caller);

  [[nodiscard]] bool hosts(NodeId device) const override;
  /// Throws std::invalid_argument for an input that is late, or is for a device that is hosted elsewhere.
  void grant(const Grant& grant) override;
  /// Throws std::runtime_error if a device has failed.
  void collect(Report& report) override;
  std::vector<DeviceSnapshot> snapshot(TrueTime time) override;
  [[nodiscard]] bool can_save() const override { return can_save_; }
  std::vector<DeviceState> save(TrueTime time) override;
  void restore(const std::vector<DeviceState>& states) override;

 private:
  struct Group {
    std::unique_ptr<DeviceGroup> devices;
    // What it came to, when a thread of the crew ran it.
    std::vector<Record> records;
    std::exception_ptr failure;
  };
  struct Place {
    DeviceGroup* group = nullptr;
    std::size_t index = 0;
  };

  [[nodiscard]] const Place& place_of(NodeId device) const;
  void run_in_crew(Report& report);

  bool can_save_;
  std::vector<NodeId> devices_;  ///< Sorted.
  std::vector<Place> places_;    ///< By ID.
  std::vector<Group> groups_;
  std::vector<Group*> chosen_;
  TrueTime horizon_;
  Crew crew_;
};

}  // namespace magpie::node
