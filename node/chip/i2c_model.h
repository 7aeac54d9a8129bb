// I2C1 and its two pins, with the clock chip as the only other device.
#pragma once

#include "chip/am1805_model.h"
#include "chip/bus.h"
#include "chip/pin_model.h"

namespace magpie::chip {

class I2cModel {
 public:
  I2cModel(Bus& bus, Am1805Model& clock, PinModel& pins);

  /// Whether the clock chip is driving SDA, as it goes on doing if the processor is reset meanwhile.
  [[nodiscard]] bool reading() const { return target_driving_; }
  [[nodiscard]] bool interrupt_asserted() const {
    namespace flags = I2C1::ISR;
    constexpr std::uint32_t kSources =
        flags::TXIS(1) | flags::RXNE(1) | flags::NACKF(1) | flags::STOPF(1) | flags::TC(1);
    // Each enable bit has its flag's place.
    return (bus_->get(I2C1::CR1::kRegister) & bus_->get(flags::kRegister) & kSources) != 0;
  }

  void archive(auto& archive) { archive(shifting_, remaining_, target_driving_, stuck_bits_, scl_high_); }

 private:
  enum class Byte : std::uint8_t { address, sent, received };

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
  [[nodiscard]] Nanos byte_time() const;

  Bus* bus_;
  Am1805Model* clock_;
  PinModel* pins_;
  Timer byte_;
  Byte shifting_ = Byte::address;
  std::uint32_t remaining_ = 0;
  bool target_driving_ = false;
  /// SCL pulses still needed before the clock chip lets go of SDA.
  int stuck_bits_ = 0;
  bool scl_high_ = true;
};

}  // namespace magpie::chip
