#include "text/quantity.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace magpie::text {
namespace {

using enum Dimension;

// Within a dimension, smallest first.
constexpr auto kUnits = std::to_array<Unit>({
    // clang-format off
    {"ns", Dimension::time, -9}, {"us", Dimension::time, -6}, {"ms", Dimension::time, -3},
    {"s", Dimension::time}, {"min", Dimension::time, 0, 60}, {"h", Dimension::time, 0, 3600},
    {"d", Dimension::time, 0, 86400},
    {"mHz", frequency, -3}, {"Hz", frequency}, {"kHz", frequency, 3}, {"MHz", frequency, 6},
    {"ppb", drift, -3}, {"ppm", drift},
    {"nW", power, -9}, {"uW", power, -6}, {"mW", power, -3}, {"W", power},
    {"nJ", energy, -9}, {"uJ", energy, -6}, {"mJ", energy, -3}, {"J", energy},
    {"uV", voltage, -6}, {"mV", voltage, -3}, {"V", voltage},
    {"pA", current, -12}, {"nA", current, -9}, {"uA", current, -6}, {"mA", current, -3}, {"A", current},
    {"pF", capacitance, -12}, {"nF", capacitance, -9}, {"uF", capacitance, -6}, {"mF", capacitance, -3},
    {"F", capacitance},
    {"mohm", resistance, -3}, {"ohm", resistance}, {"kohm", resistance, 3}, {"Mohm", resistance, 6},
    {"mm", length, -3}, {"cm", length, -2}, {"m", length}, {"km", length, 3},
    {"mm2", area, -6}, {"cm2", area, -4}, {"m2", area},
    {"uW/cm2", irradiance, -2}, {"W/m2", irradiance}, {"mW/cm2", irradiance, 1},
    {"dB", gain}, {"dBm", level}, {"%", fraction, -2},
    {"lx", illuminance}, {"klx", illuminance, 3}, {"lm/W", efficacy},
    // clang-format on
});

constexpr auto kSpellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    // clang-format off
    {"sec", "s"}, {"secs", "s"}, {"second", "s"}, {"seconds", "s"}, {"msec", "ms"}, {"millis", "ms"},
    {"milliseconds", "ms"}, {"usec", "us"}, {"micros", "us"}, {"microseconds", "us"}, {"nanoseconds", "ns"},
    {"mins", "min"}, {"minute", "min"}, {"minutes", "min"}, {"hr", "h"}, {"hour", "h"}, {"hours", "h"},
    {"day", "d"}, {"days", "d"}, {"/s", "Hz"}, {"watts", "W"}, {"volts", "V"}, {"amps", "A"},
    {"amperes", "A"}, {"ohms", "ohm"}, {"kohms", "kohm"}, {"lux", "lx"}, {"klux", "klx"},
    // clang-format on
});

/// The largest unit that keeps the number at 1 or more. With `exact`, minutes and up must come out whole.
Unit fitting_unit(Decimal value, Dimension dimension, bool exact) {
  const double size = std::abs(value.to_double());
  Unit best{"", dimension};
  if (dimension == fraction) return best;
  for (const Unit& unit : kUnits) {
    if (unit.dimension != dimension) continue;
    const double one = unit.to_base({1, 0}).to_double();
    if (exact && unit.factor != 1 && std::fmod(size, one) != 0) continue;
    if (exact && unit.factor != 1 && (value.exponent < 0 || size > 1e15)) continue;
    const bool large_enough = size == 0 ? one <= 1 : size >= one * (exact || unit.factor == 1 ? 1 : 10);
    if (best.symbol.empty() || large_enough) best = unit;
  }
  return best;
}

std::string unit_advice(std::string_view digits, std::string_view typed, Dimension dimension) {
  const Names symbols = unit_symbols(dimension);
  if (dimension == number) return "write the number alone";
  if (dimension == fraction) return "write a fraction such as 0.1, or a percentage such as 10%";
  std::vector<std::string> examples;
  for (const std::string_view symbol : symbols) {
    examples.push_back(std::string(digits).append(symbol));
    if (lower(symbol) == lower(typed)) return fmt::format("did you mean '{}'?", examples.back());
  }
  return "write " + either({examples.begin(), examples.end()});
}

}  // namespace

const Unit* find_unit(std::string_view symbol) {
  std::string plain(trim(symbol));
  for (const auto& [from, to] : {std::pair{"\u00B5", "u"},
                                 {"\u03BC", "u"},
                                 {"\u03A9", "ohm"},
                                 {"\u2126", "ohm"},
                                 {"Ohm", "ohm"},
                                 {"\u00B2", "2"},
                                 {"^2", "2"}}) {
    plain = replace_all(plain, from, to);
  }
  for (const auto& [other, usual] : kSpellings) {
    if (lower(plain) == other) plain = usual;
  }
  for (const Unit& unit : kUnits) {
    if (unit.symbol == plain) return &unit;
  }
  return nullptr;
}

Names unit_symbols(Dimension dimension) {
  Names symbols;
  for (const Unit& unit : kUnits) {
    if (unit.dimension == dimension) symbols.push_back(unit.symbol);
  }
  return symbols;
}

Decimal parse_quantity(std::string_view text, Dimension dimension, const Location& where,
                       std::string_view name) {
  text = trim(text);
  const auto error = [&](std::string_view problem, const std::string& suggestion) {
    return InputError(where, fmt::format("{}: {} {}", name, quote(text), problem), suggestion);
  };
  std::string_view rest = text;
  const std::optional<Decimal> value = Decimal::take(rest);
  if (!value) throw error("is not a number", unit_advice("1", "", dimension));
  const std::string_view digits = text.substr(0, std::min<std::size_t>(text.size() - rest.size(), 20));
  const std::string_view symbol = trim(rest);
  if (symbol.size() > 1 && symbol[0] == ',' && is_digit(symbol[1])) {
    throw error("has a comma in its number", "write decimals with a point, and thousands with no separator");
  }
  if (symbol.empty()) {
    if (dimension == number || dimension == fraction) return *value;
    throw error("has no unit", unit_advice(digits, symbol, dimension));
  }
  const Unit* unit = find_unit(symbol);
  if (unit == nullptr || unit->dimension != dimension) {
    throw error(unit == nullptr ? "has an unknown unit" : "has the wrong unit",
                unit_advice(digits, symbol, dimension));
  }
  return unit->to_base(*value);
}

std::string format_quantity(Decimal value, Dimension dimension) {
  value = value.normalised();
  const Unit unit = fitting_unit(value, dimension, true);
  if (unit.factor != 1) value = {value.to_count(0).value() / unit.factor, 0};
  value.exponent -= unit.exponent;
  return value.to_string().append(unit.symbol);
}

std::string format_quantity(double value, Dimension dimension) {
  return format_quantity(Decimal::from(value), dimension);
}

std::string format_time(std::chrono::nanoseconds time) {
  return format_quantity(Decimal{time.count(), -9}, Dimension::time);
}

std::string describe(double value, Dimension dimension) {
  const Unit unit = fitting_unit(Decimal::from(value), dimension, false);
  return fmt::format("{:.4g}{}{}", value / unit.to_base({1, 0}).to_double(), unit.symbol.empty() ? "" : " ",
                     unit.symbol);
}

}  // namespace magpie::text
