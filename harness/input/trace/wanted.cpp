#include "trace/wanted.h"

#include <fmt/core.h>

#include <array>

#include "node/device_spec.h"
#include "trace/source.h"

namespace magpie::trace {
namespace {

constexpr double kWattsPerKelvin = 1e-3;
constexpr double kFreezingKelvin = 273.15;
constexpr double kWattsPerCount = 1e-6;
/// No power is negative, and a signal may be.
constexpr double kCountsBelowZero = 1e5;
/// Of daylight, which is what is recorded as irradiance.
constexpr double kUsualLumensPerWatt = 110;

}  // namespace

Rescaling rescaling_for(const Source& source, const Measure& unit) {
  using text::Dimension;
  const bool wants_light = source.wanted == Wanted::light;
  const char* what = source.wanted == Wanted::signal ? "a signal" : "temperatures";
  source.refuse({"load", "voltage", "current_column", "area", "efficiency", "store"},
                wants_light ? "light on a real cell" : what);
  if (!wants_light) {
    source.refuse({"efficacy", "total"}, what);
    if (source.missing.value_or(Missing::hold) != Missing::hold) {
      source.given.find("missing")->fail(
          fmt::format("a missing {} cannot be taken for zero",
                      source.wanted == Wanted::signal ? "value" : "temperature"),
          "use hold");
    }
    if (source.wanted == Wanted::signal) return {kWattsPerCount, kWattsPerCount * kCountsBelowZero};
    if (unit.symbol == "F")
      return {kWattsPerKelvin * 5 / 9, kWattsPerKelvin * (kFreezingKelvin - 32.0 * 5 / 9)};
    return {kWattsPerKelvin, unit.symbol == "K" ? 0 : kWattsPerKelvin * kFreezingKelvin};
  }
  const double per_unit = node::kOneLux.watts() / unit.divisor;
  if (unit.dimension == Dimension::illuminance) {
    source.refuse({"efficacy"}, "lux on a real cell");
    return {per_unit};
  }
  if (unit.dimension != Dimension::irradiance) {
    source.given.fail(fmt::format("a cell needs a trace of light, and these values are in {}", unit.symbol),
                      "choose a column in lx or W/m2, or remove 'cell'");
  }
  const text::Value* efficacy = source.given.find("efficacy");
  return {per_unit * (efficacy == nullptr ? kUsualLumensPerWatt
                                          : efficacy->quantity(Dimension::efficacy, {"1lm/W", "683lm/W"}))};
}

const Measure& temperature_unit(const text::Value* given) {
  static const std::array<Measure, 3> kUnits{
      {{{"C", text::Dimension::number}}, {{"F", text::Dimension::number}}, {{"K", text::Dimension::number}}}};
  if (given == nullptr) return kUnits.front();
  text::Value plain = *given;
  plain.scalar = text::replace_all(text::replace_all(given->string(), "\u00B0", ""), "deg", "");
  return kUnits.at(plain.choice({"C", "F", "K"}));
}

Celsius celsius_of(Power replayed) { return {replayed.watts() / kWattsPerKelvin - kFreezingKelvin}; }

const Measure& signal_unit(const text::Value* given) {
  static const Measure kCounts{{"counts", text::Dimension::number}};
  if (given != nullptr) given->fail("a signal is read as plain numbers", "remove it; scale multiplies them");
  return kCounts;
}

double number_of(Power replayed) { return replayed.watts() / kWattsPerCount - kCountsBelowZero; }

}  // namespace magpie::trace
