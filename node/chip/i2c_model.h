// I2C1 and I2C2, each the only master of its bus. The clock chip, if there is one, is on the first.
#pragma once

#include <optional>

#include "chip/am1805_model.h"
#include "chip/bus.h"
#include "chip/pin_model.h"
#include "chip/sensor_model.h"

namespace magpie::chip {

class I2cModel {
 public:
  /// `clock` may be null.
  I2cModel(Sensor::Port port, Bus& bus, Am1805Model* clock, SensorModels& sensors, PinModel& pins);

  /// Whether a target is driving SDA, as the clock chip goes on doing if the processor is reset meanwhile.
  [[nodiscard]] bool reading() const { return target_driving_; }

  void archive(auto& archive) {
    archive(shifting_, sent_, loaded_, remaining_, sensor_, target_driving_, stuck_bits_, scl_high_);
  }

 private:
  enum class Byte : std::uint8_t { address, sent, received };
  struct Traits;

  void model_registers();
  void take_command();
  void start();
  void shift(Byte byte);
  void finish_byte();
  void send_address();
  void send_byte();
  void receive_byte();
  void next_byte();
  void end_transfer(bool stop);
  void abandon();
  void hold_data_line(int bits);
  void publish();
  [[nodiscard]] Nanos byte_time() const;

  const Traits* traits_;
  Bus* bus_;
  Instance registers_;
  Am1805Model* clock_;
  SensorModels* sensors_;
  PinModel* pins_;
  Timer byte_;
  Byte shifting_ = Byte::address;
  std::uint8_t sent_ = 0;
  bool loaded_ = false;  ///< TXDR holds a byte that waits its turn.
  std::uint32_t remaining_ = 0;
  std::optional<std::size_t> sensor_;  ///< The target, unless that is the clock chip.
  bool target_driving_ = false;
  /// SCL pulses still needed before the clock chip lets go of SDA.
  int stuck_bits_ = 0;
  bool scl_high_ = true;
};

}  // namespace magpie::chip
