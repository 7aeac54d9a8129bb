// Devices that share an actor system, and so are run by one thread at a time.
#pragma once

#include <cstddef>
#include <vector>

#include "actors/device_system.h"
#include "shard/agenda.h"

namespace magpie::node {

/// Its devices are numbered from zero, in the order of their specs.
class DeviceGroup {
 public:
  DeviceGroup(const std::vector<DeviceSpec>& devices, Scheduling scheduling);

  /// Keeps an input until its device runs.
  void hold(std::size_t device, const Input& input);
  [[nodiscard]] TrueTime next_event() const { return agenda_.earliest(); }
  /// Chooses the devices that have an event before `before` and may run it. Returns whether there is any.
  bool choose(const Limits& limits, TrueTime before);
  /// Runs those, and appends their records.
  void run(std::vector<Record>& records);

  DeviceSnapshot read_meters(std::size_t device, TrueTime time) { return system_.read_meters(device, time); }
  std::string save(std::size_t device);
  void restore(std::size_t device, const std::string& state);

 private:
  struct Device {
    Receivers receivers;
    SmallVector<Input, 1> inputs;
  };

  /// Hands it its inputs too.
  message::Stopped run(std::size_t device, const Limits& limits);
  void note(std::size_t device, const message::Stopped& stopped);

  DeviceSystem system_;
  std::vector<Device> devices_;
  Agenda agenda_;
  Limits limits_;
  std::vector<std::size_t> chosen_;
};

}  // namespace magpie::node
