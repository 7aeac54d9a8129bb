// A CAF actor system of devices, as a shard uses it: each call sends a device one message and returns its
// answer. If the device fails instead, the call throws std::runtime_error, naming it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "actors/machine.h"
#include "node/device_spec.h"

namespace magpie::node {

enum class Scheduling : std::uint8_t {
  caller,  ///< The actors run on the thread that calls.
  stock,  ///< They run on the threads of CAF's own scheduler. That is far slower, and gives the same results.
};

/// One thread at a time may use it.
class DeviceSystem {
 public:
  explicit DeviceSystem(Scheduling scheduling);
  ~DeviceSystem();
  DeviceSystem(const DeviceSystem&) = delete;
  DeviceSystem& operator=(const DeviceSystem&) = delete;

  /// Devices are numbered from zero, in the order of these calls.
  void spawn(const DeviceSpec& spec, std::shared_ptr<Machine> machine);

  message::Stopped run(std::size_t device, message::Run order);
  DeviceSnapshot read_meters(std::size_t device, TrueTime now);
  std::string save(std::size_t device);
  message::Stopped restore(std::size_t device, std::string state);

 private:
  class Actors;
  std::unique_ptr<Actors> actors_;
};

}  // namespace magpie::node
