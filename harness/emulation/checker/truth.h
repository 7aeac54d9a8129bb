// The state of every device, as only the emulator can see it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/status.h"
#include "node/messages.h"

namespace magpie::checker {

struct DeviceTruth {
  bool powered = false;
  bool in_outage = false;  ///< A fault holds its supply off.
  TrueTime power_changed;
  node::record::PowerChange::Kind last_power_off = node::record::PowerChange::Kind::brownout;
  core::Status status;  ///< The latest that it showed. It stands while the device is off.
  /// The last time that its store was seen below its boot level; the end of time while it waits for charge.
  TrueTime short_until = TrueTime::min();
};

class Truth {
 public:
  explicit Truth(std::size_t devices, std::size_t sinks = 1)
      : devices_(devices), reporters_(static_cast<std::uint16_t>(devices - sinks)) {}

  [[nodiscard]] const DeviceTruth& operator[](NodeId device) const { return devices_[device.value]; }
  [[nodiscard]] DeviceTruth& operator[](NodeId device) { return devices_[device.value]; }
  /// The sinks included.
  [[nodiscard]] std::size_t size() const { return devices_.size(); }
  [[nodiscard]] std::uint16_t reporters() const { return reporters_; }
  [[nodiscard]] bool is_sink(NodeId device) const { return device == kSinkId || device.value > reporters_; }

  /// The other end of the edge above `child`, if both ends name it; otherwise zero. See schedule.h.
  [[nodiscard]] NodeId confirmed_parent(NodeId child) const;

  void archive(auto& archive) { archive(devices_); }

 private:
  std::vector<DeviceTruth> devices_;
  std::uint16_t reporters_;
};

constexpr Nanos to_nanos(core::Duration span) { return std::chrono::microseconds{span.us}; }

}  // namespace magpie::checker
