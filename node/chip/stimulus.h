// Plays a Wiring's pins, texts and sensors' values at their times, whether or not the chip has power.
#pragma once

#include <vector>

#include "chip/bus.h"
#include "chip/pin_model.h"
#include "chip/sensor_model.h"
#include "chip/uart_model.h"
#include "chip/wiring.h"

namespace magpie::chip {

class Stimulus {
 public:
  struct Targets {
    PinModel* pins;
    UartModel *usart, *lpuart;
    SensorModels* sensors;
  };

  /// `wiring` must last as long as this does.
  Stimulus(Bus& bus, const Wiring& wiring, Targets targets);

  void archive(auto& archive) { archive(drives_, texts_, values_, waves_); }

 private:
  void play();
  void apply(const PinDrive& drive);
  void time_next();

  Bus* bus_;
  const Wiring* wiring_;
  Targets targets_;
  Timer next_;
  std::size_t drives_ = 0, texts_ = 0, values_ = 0;  ///< How many of each have been played.
  std::vector<PinDrive> waves_;                      ///< The square waves that are running.
};

}  // namespace magpie::chip
