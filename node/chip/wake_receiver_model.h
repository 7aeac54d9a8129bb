// LPAWUR. It slides along a frame's chips in search of its sync pattern, as the real correlator does.
#pragma once

#include <array>
#include <functional>
#include <optional>

#include "chip/bus.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class WakeReceiverModel {
 public:
  /// The enable bit lives on the slow clock's side. It follows a write this late, and misses any meanwhile.
  static constexpr Nanos kEnableDelay = slow_periods(3);
  using Payload = std::array<std::uint8_t, 8>;

  WakeReceiverModel(Bus& bus, const OscillatorModel& oscillators, std::function<void()> on_frame);

  /// At the frame's end.
  void hear(const AirFrame& frame);
  /// The payload, if its present settings take this frame.
  [[nodiscard]] std::optional<Payload> decode(const AirFrame& frame) const;
  /// Wakes the chip now.
  void latch(const Payload& payload);

  [[nodiscard]] bool interrupt_asserted() const {
    return (bus_->get(SWITCHABLE::STATUS::kRegister) & bus_->get(SWITCHABLE::IRQ_ENABLE::kRegister)) != 0;
  }
  [[nodiscard]] bool listening() const {
    return listening_since_ != kForever && oscillators_->slow_clock_runs();
  }
  [[nodiscard]] unsigned sync_bits() const {
    return bus_->is_set(LPAWUR::FRAME_CONFIG0::SYNC_LENGTH) ? 16 : 8;
  }
  /// The 16 bits before the payload. With a sync word of 8, the rest are the preamble's zeros.
  [[nodiscard]] std::uint16_t sync_word() const;

  /// From a frame's end to the wake-up. Nothing is published, so tests take it from the profile.
  Nanos latency{};

  void archive(auto& archive) { archive(listening_since_, heard_, enable_wanted_); }

 private:
  void follow_enable_bit();
  void set_enabled(bool enabled);

  Bus* bus_;
  const OscillatorModel* oscillators_;
  Timer wake_up_, enabling_;
  std::function<void()> on_frame_;
  Nanos listening_since_ = kForever;
  Payload heard_{};
  bool enable_wanted_ = false;
};

}  // namespace magpie::chip
