// SPI1 and SPI3, as masters. With no sensor selected, every bit that comes back is a one.
#pragma once

#include <vector>

#include "chip/bus.h"
#include "chip/oscillator_model.h"
#include "chip/pin_model.h"
#include "chip/sensor_model.h"

namespace magpie::chip {

class SpiModel {
 public:
  SpiModel(Sensor::Port port, Bus& bus, const OscillatorModel& oscillators, SensorModels& sensors,
           const PinModel& pins);

  void follow_pins(std::uint32_t changed);

  void archive(auto& archive) { archive(waiting_, received_, shifting_, overrun_, overrun_seen_); }

 private:
  struct Traits;

  void take_data();
  void give_data();
  void shift_out();
  void finish_frame();
  void publish();
  [[nodiscard]] unsigned frame_bits() const;
  [[nodiscard]] std::size_t frame_bytes() const { return frame_bits() > 8 ? 2 : 1; }

  const Traits* traits_;
  Bus* bus_;
  Instance registers_;
  const OscillatorModel* oscillators_;
  SensorModels* sensors_;
  const PinModel* pins_;
  Timer frame_;
  std::vector<std::uint8_t> waiting_, received_;  ///< The two FIFOs, with a frame's low byte first.
  std::vector<std::uint8_t> shifting_;
  bool overrun_ = false;
  bool overrun_seen_ = false;  ///< A read of the data, and then one of the status, clear it.
};

}  // namespace magpie::chip
