// The ADC, with a gain error that only the factory's trimming values take out. It has no noise.
#pragma once

#include <functional>

#include "chip/bus.h"
#include "chip/cortex.h"
#include "chip/pin_model.h"
#include "core/port.h"

namespace magpie::chip {

class AdcModel {
 public:
  AdcModel(Bus& bus, Cortex& cortex, PinModel& pins);

  [[nodiscard]] bool on() const { return on_; }
  /// When `supply_millivolts` must next be right.
  [[nodiscard]] Nanos supply_due() const { return needs_supply_ ? conversion_.due() : kForever; }
  /// Whether it is on, and set to the sensor's pin.
  [[nodiscard]] bool sensing() const;
  /// What the further sensors' pins carry now.
  [[nodiscard]] core::FurtherValues further_values();

  /// A conversion takes the value that stands at its end.
  std::uint32_t supply_millivolts = 3600;
  /// On PB1, unless something else drives that.
  std::uint32_t sensor_millivolts = 0;
  /// Optional: gives `sensor_millivolts` at each instant instead.
  std::function<std::uint32_t(Nanos)> sensor_signal;
  /// Likewise on PB3, PB5 and PB2, as far as they have sensors.
  core::FurtherValues further_millivolts;
  /// What the latest measurement of the supply found, or zero.
  std::uint32_t measured_millivolts = 0;

  void archive(auto& archive) {
    archive(supply_millivolts, sensor_millivolts, further_millivolts, measured_millivolts, settled_at_, on_,
            needs_supply_, unread_, step_, input_);
  }

 private:
  void take_control();
  void start();
  void finish();
  void store(std::uint32_t code);
  void publish();
  [[nodiscard]] Voltage voltage_of(std::uint32_t single_input);
  /// 0, 1 or 2, for 1.2, 2.4 or 3.6 V.
  [[nodiscard]] std::uint32_t range() const;
  [[nodiscard]] std::uint32_t code_of(std::int64_t millivolts) const;

  Bus* bus_;
  PinModel* pins_;
  Timer conversion_;
  Nanos settled_at_{};
  bool on_ = false, needs_supply_ = false, unread_ = false;
  std::uint32_t step_ = 0, input_ = 0;  ///< Of the sequence.
};

}  // namespace magpie::chip
