// A flash image as a device's firmware.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "chip/wiring.h"
#include "node/device_spec.h"
#include "stm32wl33/provisioning.h"

namespace magpie::flashed {

class CodeMeter;
class GdbServer;

/// A button holds a pin low for `kLength`. Pin n of port B is number 16 + n.
struct Press {
  static constexpr Nanos kLength = std::chrono::milliseconds{100};
  unsigned pin = 0;
  Nanos at{};

  friend bool operator==(const Press&, const Press&) = default;
};

/// An image sends the moment that it says so, so the medium can look no further ahead than a frame lasts,
/// or than a level takes to be measured.
constexpr Nanos shortest_frame(node::Radio radio, bool runs_the_port, bool on_board) {
  if (!runs_the_port || (on_board && radio == node::Radio::main)) return node::kLevelDelay;
  return std::chrono::milliseconds{radio == node::Radio::wake ? 130 : 8};
}

/// Goes into DeviceSpec::machine.
struct Program {
  std::string name;
  std::shared_ptr<const std::vector<std::uint8_t>> flash;
  /// Written over the image's own record. Only an image with Magpie's port has one.
  std::optional<stm32wl33::Provisioning> record;
  std::vector<Press> presses;  ///< In order of time.
  std::shared_ptr<const chip::Wiring> wiring = std::make_shared<chip::Wiring>();
  /// Optional: the name of the function at an address, or nothing.
  std::function<std::string(std::uint32_t)> function_at;
  std::size_t devices = 0;  ///< In the whole network.
  /// Optional: what a sink's host makes of a line from the UART.
  std::function<std::optional<core::Reception>(std::string_view)> host;
  /// Otherwise +14 dBm stands for the manifest's power, whatever that is.
  bool power_is_exact = false;
  GdbServer* debugger = nullptr;  ///< Optional.
  CodeMeter* meter = nullptr;     ///< Optional.

  std::shared_ptr<node::Machine> operator()(const node::DeviceSpec& spec) const;
};

}  // namespace magpie::flashed
