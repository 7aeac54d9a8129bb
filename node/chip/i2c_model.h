// I2C1 and its two pins, with the clock chip as the only other device.
#pragma once

#include "chip/am1805_model.h"
#include "chip/bus.h"

namespace magpie::chip {

class I2cModel {
 public:
  I2cModel(Bus& bus, Am1805Model& clock);

  /// Whether the clock chip is driving SDA, as it goes on doing if the processor is reset meanwhile.
  [[nodiscard]] bool reading() const { return target_driving_; }

 private:
  void start();
  void next_byte();
  void end_transfer();
  [[nodiscard]] Nanos byte_time() const;

  Bus& bus_;
  Am1805Model& clock_;
  Timer byte_;
  std::uint32_t remaining_ = 0;
  bool target_driving_ = false;
  /// SCL pulses still needed before the clock chip lets go of SDA.
  int stuck_bits_ = 0;
  bool scl_high_ = true;
};

}  // namespace magpie::chip
