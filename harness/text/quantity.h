// Quantities with units, such as "220uF" and "1.5 min", to and from text.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "text/decimal.h"
#include "text/input_error.h"
#include "text/strings.h"

namespace magpie::text {

/// Values are in the SI unit without prefix, or as noted.
enum class Dimension : std::uint8_t {
  number,    ///< No unit.
  fraction,  ///< No unit, or percent.
  time,
  frequency,
  drift,  ///< ppm.
  power,
  energy,
  voltage,
  current,
  capacitance,
  resistance,
  length,
  area,
  irradiance,
  gain,   ///< dB.
  level,  ///< dBm.
  illuminance,
  efficacy,
};

struct Unit {
  std::string_view symbol;
  Dimension dimension;
  int exponent = 0;
  int factor = 1;

  /// `number` of this unit, in its dimension's base unit.
  [[nodiscard]] Decimal to_base(Decimal number) const {
    return {number.digits * factor, number.exponent + exponent};
  }
};

/// Accepts the usual other spellings: µ and μ for u, Ω for ohm, ² and ^2 for 2, "sec". Null if unknown.
const Unit* find_unit(std::string_view symbol);
Names unit_symbols(Dimension dimension);

/// In the base unit. `name` is what a message calls the value.
Decimal parse_quantity(std::string_view text, Dimension dimension, const Location& where = {},
                       std::string_view name = "the value");

/// In the unit that suits its size, and exactly: parsing the result gives the same value.
std::string format_quantity(Decimal value, Dimension dimension);
std::string format_quantity(double value, Dimension dimension);
std::string format_time(std::chrono::nanoseconds time);
/// For people: rounded to four significant digits, with a space before the unit.
std::string describe(double value, Dimension dimension);

}  // namespace magpie::text
