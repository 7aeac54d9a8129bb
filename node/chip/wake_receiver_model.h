// LPAWUR. It slides along a frame's chips in search of its sync pattern, as the real correlator does.
#pragma once

#include <functional>

#include "chip/air_frame.h"
#include "chip/bus.h"

namespace magpie::chip {

class WakeReceiverModel {
 public:
  WakeReceiverModel(Bus& bus, std::function<void()> on_frame);

  /// At the frame's end.
  void hear(const AirFrame& frame);
  [[nodiscard]] bool interrupt_asserted() const;
  [[nodiscard]] bool listening() const { return listening_since_ != kForever; }

  /// From a frame's end to the wake-up. Nothing is published, so tests take it from the profile.
  Nanos latency{};

 private:
  Bus& bus_;
  Timer wake_up_;
  std::function<void()> on_frame_;
  Nanos listening_since_ = kForever;
};

}  // namespace magpie::chip
