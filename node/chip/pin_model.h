// Ports A and B, their interrupts, and waking on them. Pin n of port B is number 16 + n.
#pragma once

#include "chip/bus.h"

namespace magpie::chip {

class PinModel {
 public:
  /// Who can pull a pin low from outside.
  enum class Driver : std::uint8_t { clock, button, i2c };

  explicit PinModel(Bus& bus);

  /// Replaces the set of pins that this driver holds low.
  void pull_low(Driver driver, std::uint32_t pins);
  void set_deepstop(bool deepstop) { deepstop_ = deepstop; }

  /// The pins that ask for an interrupt.
  [[nodiscard]] std::uint32_t requests() const {
    return bus_->get(SYSTEM_CTRL::IO_ISCR::kRegister) & bus_->get(SYSTEM_CTRL::IO_IER::kRegister);
  }

  void archive(auto& archive) { archive(held_, deepstop_); }

 private:
  void model_port(std::uint32_t base, unsigned first_pin, Register pull_downs);
  void flag_levels();
  [[nodiscard]] std::uint32_t low() const { return held_[0] | held_[1] | held_[2]; }

  Bus* bus_;
  std::array<std::uint32_t, 3> held_{};
  bool deepstop_ = false;
};

}  // namespace magpie::chip
