#include "trace/measure.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace magpie::trace {
namespace {

using Measures = std::map<std::string, Measure, std::less<>>;

void add_measure(Measures& measures, const std::string& symbol, Measure measure) {
  const auto added = measures.emplace(symbol, measure).first;
  added->second.symbol = added->first;
}

Measures list_measures() {
  using enum text::Dimension;
  constexpr int kHour = 3600;
  constexpr int kDay = 86400;
  std::vector<Measure> plain = {
      // clang-format off
      {{"pW", power, -12}}, {{"kW", power, 3}}, {{"nV", voltage, -9}},
      {{"mW/m2", irradiance, -3}}, {{"kW/m2", irradiance, 3}}, {{"W/cm2", irradiance, 4}},
      {{"fc", illuminance, -4, 107'639}},
      {{"nJ", power, -9}, true}, {{"uJ", power, -6}, true}, {{"mJ", power, -3}, true}, {{"J", power}, true},
      {{"uWh", power, -6, kHour}, true}, {{"mWh", power, -3, kHour}, true}, {{"Wh", power, 0, kHour}, true},
      {{"kWh", power, 3, kHour}, true},
      // clang-format on
  };
  for (const text::Dimension dimension : {power, voltage, current, irradiance, illuminance, level}) {
    for (const std::string_view symbol : text::unit_symbols(dimension))
      plain.push_back({*text::find_unit(symbol)});
  }
  Measures measures;
  for (const text::Unit& sum : std::initializer_list<text::Unit>{{"J/m2", irradiance},
                                                                 {"kJ/m2", irradiance, 3},
                                                                 {"J/cm2", irradiance, 4},
                                                                 {"MJ/m2", irradiance, 6},
                                                                 {"Wh/m2", irradiance, 0, kHour},
                                                                 {"kWh/m2", irradiance, 3, kHour}}) {
    plain.push_back({sum, true});
    add_measure(measures, fmt::format("{}/h", sum.symbol), {sum, false, kHour});
    add_measure(measures, fmt::format("{}/day", sum.symbol), {sum, false, kDay});
  }
  for (const Measure& measure : plain) {
    for (int exponent = -3; exponent <= 3; ++exponent) {
      Measure scaled = measure;
      scaled.exponent += exponent;
      const std::string count = exponent == 0 ? "" : text::Decimal{1, exponent}.to_string();
      add_measure(measures, count + std::string(measure.symbol), scaled);
    }
  }
  for (const std::string_view symbol : text::unit_symbols(time))
    add_measure(measures, std::string(symbol), {*text::find_unit(symbol)});
  return measures;
}

const Measures& measures() {
  static const Measures kMeasures = list_measures();
  return kMeasures;
}

std::string usual_spelling(std::string_view symbol) {
  std::string plain(text::trim(symbol));
  constexpr auto kParts = std::to_array<std::pair<std::string_view, std::string_view>>({
      // clang-format off
      {"\u00B5", "u"}, {"\u03BC", "u"}, {"micro", "u"}, {"milli", "m"}, {"\u00B2", "2"}, {"\u207B", "-"},
      {"**", ""}, {"m*m", "m2"}, {"^", ""}, {" ", ""}, {".m-2", "/m2"}, {"\u00B7", ""}, {"*", ""}, {"cm-2", "/cm2"},
      {"m-2", "/m2"}, {"_m2", "/m2"}, {"_cm2", "/cm2"}, {"W-hr", "Wh"}, {"W-h", "Wh"}, {"Whr", "Wh"},
      {"/hr", "/h"}, {"/hour", "/h"}, {"day-1", "/day"}, {"d-1", "/day"}, {"Watts", "W"}, {"Watt", "W"},
      {"Volts", "V"}, {"Volt", "V"}, {"VDC", "V"}, {"Vdc", "V"}, {"Lux", "lx"}, {"lux", "lx"},
      // clang-format on
  });
  for (const auto& [from, to] : kParts) plain = text::replace_all(plain, from, to);
  if (plain.ends_with("/d")) plain += "ay";
  // Where no prefix could be mistaken, capitals do not matter.
  for (const auto& [other, usual] : {std::pair{"w/m2", "W/m2"},
                                     {"wm2", "W/m2"},
                                     {"wh/m2", "Wh/m2"},
                                     {"kwh/m2", "kWh/m2"},
                                     {"dbm", "dBm"},
                                     {"volt", "V"},
                                     {"watt", "W"},
                                     {"ampere", "A"},
                                     {"lum/ft2", "fc"}}) {
    if (text::lower(plain) == other) return usual;
  }
  return plain;
}

}  // namespace

bool Measure::is_signed() const {
  using enum text::Dimension;
  return dimension == voltage || dimension == current || dimension == level;
}

const Measure* find_measure(std::string_view symbol) {
  constexpr std::size_t kLongestSpelling = 24;
  if (symbol.size() > kLongestSpelling) return nullptr;
  const text::Unit* unit = text::find_unit(symbol);
  const auto found = measures().find(unit == nullptr ? usual_spelling(symbol) : std::string(unit->symbol));
  return found == measures().end() ? nullptr : &found->second;
}

std::string measure_advice(std::string_view typed) {
  const std::string spelled = usual_spelling(typed);
  // A capital M may be meant as mega, which is not what a small one says.
  for (const auto& [symbol, measure] : measures()) {
    const bool loses_mega = spelled.starts_with('M') != symbol.starts_with('M');
    if (!loses_mega && text::lower(symbol) == text::lower(spelled))
      return fmt::format("did you mean '{}'?", symbol);
  }
  return "use one such as uW, dBm, V, mA, lx or W/m2; Wh/m2, kWh/m2, MJ/m2 or mJ for the energy of each "
         "interval; or s for charging times. scale converts from any other";
}

bool is_usual_marker(double value, const Measure& measure) {
  // Instruments that speak SCPI write 9.9e37 for an overload, and netCDF fills with 1e20 or 9.97e36.
  if (std::abs(value) >= 1e20 && std::abs(value) <= 3.5e38) return true;
  const auto is_one_of = [value](std::initializer_list<double> markers) {
    return std::find(markers.begin(), markers.end(), value) != markers.end();
  };
  // The sun gives no more than 1,400 W/m2, or 150,000 lx.
  if (value > 0 && measure.symbol == "lx") return is_one_of({999'900, 999'999});
  if (value > 0) {
    return value >= 9999 && (measure.symbol == "W/m2" || measure.symbol == "Wh/m2") &&
           is_one_of({9999, 9999.9, 99999, 999999});
  }
  if (value > -99) return false;
  if (value > -100) return !measure.is_signed() && is_one_of({-99, -99.9, -99.99});
  return is_one_of({-999, -999.9, -999.99, -999.999, -6999, -7777, -7999, -8888, -9900, -9999, -9999.9,
                    -9999.99, -32767, -32768, -99999, -99999.9, -999999});
}

}  // namespace magpie::trace
