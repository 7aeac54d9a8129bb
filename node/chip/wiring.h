// What is connected to the chip from outside, and what it does when.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace magpie::chip {

/// Pin n of port B is number 16 + n.
inline constexpr unsigned kPins = 32;
inline std::string pin_name(unsigned pin) { return (pin < 16 ? "PA" : "PB") + std::to_string(pin % 16); }

struct PinDrive {
  enum class Kind : std::uint8_t { open, low, high, voltage, square };
  std::chrono::nanoseconds at{};
  unsigned pin = 0;
  Kind kind = Kind::open;
  std::uint16_t millivolts = 0;       ///< Of a voltage.
  std::chrono::nanoseconds period{};  ///< Of a square wave, which starts high.
};

struct TypedText {
  std::chrono::nanoseconds at{};
  bool to_lpuart = false;
  std::string text;
};

/// 256 registers of a byte each.
struct Sensor {
  enum class Port : std::uint8_t { i2c1, i2c2, spi1, spi3 };
  Port port = Port::i2c1;
  unsigned selector = 0;  ///< Its address on I2C, or the pin that selects it on SPI.
};

struct SensorValues {
  std::chrono::nanoseconds at{};
  std::size_t sensor = 0;
  std::uint8_t first_register = 0;
  std::vector<std::uint8_t> bytes;
};

struct Wiring {
  /// The AM1805, on I2C1 and PA0. A plain Nucleo has none.
  bool clock_chip = true;
  bool reports_waits = false;
  std::uint32_t traced_pins = 0;
  std::vector<Sensor> sensors;
  // Each in order of time.
  std::vector<PinDrive> drives;
  std::vector<TypedText> texts;
  std::vector<SensorValues> values;
};

}  // namespace magpie::chip
