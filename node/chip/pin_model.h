// Ports A and B: each pin's level, its interrupt, and waking on it.
#pragma once

#include <array>
#include <functional>
#include <optional>

#include "chip/bus.h"
#include "chip/wiring.h"

namespace magpie::chip {

/// The pins to which an alternate function can be given, and its number there.
struct Route {
  std::uint32_t pins = 0;
  unsigned function = 0;
};

constexpr std::uint32_t port_a(std::initializer_list<unsigned> pins) {
  std::uint32_t set = 0;
  for (const unsigned pin : pins) set |= 1U << pin;
  return set;
}
constexpr std::uint32_t port_b(std::initializer_list<unsigned> pins) { return port_a(pins) << 16U; }

class PinModel {
 public:
  /// Who can pull a pin low from outside.
  enum class Driver : std::uint8_t { clock, button, i2c };
  /// The peripherals' signals whose levels are modelled.
  enum class Signal : std::uint8_t { tim2, tim16 = 4, comparator };
  static constexpr unsigned kDacPin = 13;

  struct Listeners {
    /// With the pins whose levels have changed.
    std::function<void(std::uint32_t)> on_levels;
    std::function<void()> on_voltages;
    /// Brings the peripherals' signals up to date, as the image is about to depend on them.
    std::function<void()> before_look;
  };

  PinModel(Bus& bus, std::uint32_t traced, Listeners listeners);

  /// Replaces the set of pins that this driver holds low.
  void pull_low(Driver driver, std::uint32_t pins);
  /// From outside, through a resistor that the chip's own outputs overcome. Nothing lets it go.
  void drive(unsigned pin, std::optional<Voltage> voltage);
  void set_signal(Signal signal, std::optional<bool> level);
  void set_dac(std::optional<Voltage> voltage);
  /// The outputs are held from here until the image releases them.
  void enter_deepstop();
  void leave_deepstop() { deepstop_ = false; }
  /// These pins fall and rise again, as for a UART's start bit. That shows only as a wake-up from DEEPSTOP.
  void pulse(std::uint32_t pins);
  /// After a reset of the whole chip.
  void restart();

  /// The pins that ask for an interrupt.
  [[nodiscard]] std::uint32_t requests() const {
    return bus_->get(SYSTEM_CTRL::IO_ISCR::kRegister) & bus_->get(SYSTEM_CTRL::IO_IER::kRegister);
  }
  [[nodiscard]] std::uint32_t high() const { return high_; }
  /// Those of a route's pins that the image has given to it.
  [[nodiscard]] std::uint32_t routed(Route route) const;
  [[nodiscard]] std::uint32_t routed(Signal signal) const;
  [[nodiscard]] std::uint32_t open_drain() const;
  /// Whether each edge of the signal may matter as it comes.
  [[nodiscard]] bool heeded(Signal signal) const;
  /// Nothing if nothing drives it.
  [[nodiscard]] std::optional<Voltage> driven_voltage(unsigned pin) const;
  /// For an analog input, which raises a doubt if nothing drives it.
  Voltage sample(unsigned pin);

  void archive(auto& archive) {
    archive(held_, outside_, driven_, driven_high_, signals_on_, signals_high_, dac_, alternate_, functions_,
            own_low_, own_high_, high_, deepstop_, holding_);
  }

 private:
  void model_port(Register modes, unsigned first_pin);
  void take_settings();
  /// Only changes from outside are flagged on pins whose interrupts are off.
  void refresh(bool from_outside);
  void flag_edges(std::uint32_t changed);
  void flag_levels();
  void trace(std::uint32_t pins);
  [[nodiscard]] std::uint32_t pulled_down() const;

  Bus* bus_;
  std::uint32_t traced_;
  Listeners listeners_;
  std::array<std::uint32_t, 3> held_{};
  std::array<Voltage, kPins> outside_{};
  std::uint32_t driven_ = 0, driven_high_ = 0;
  std::uint32_t signals_on_ = 0, signals_high_ = 0;
  std::optional<Voltage> dac_;
  // The ports' settings, which outlast their registers while the pins are held.
  std::uint32_t alternate_ = 0;
  std::array<std::uint32_t, 4> functions_{};
  std::uint32_t own_low_ = 0, own_high_ = 0;
  std::uint32_t high_ = UINT32_MAX;
  bool deepstop_ = false, holding_ = false;
};

}  // namespace magpie::chip
