#include "models/generator.h"

#include <algorithm>
#include <cmath>

#include "node/random.h"

namespace magpie::node {
namespace {

/// The share of its open-circuit voltage that a cell is assumed to lose as the light falls by a factor of e.
/// Panasonic's AM-1522 loses 4.7% between 200 and 50 lx.
constexpr double kUsualVoltageSlope = 0.05;

/// The current at a share of the open-circuit voltage, as a share of the short-circuit current.
double shape_of(const IvCurve& curve, double share) {
  const Volts voltage{share * curve.open_circuit().value};
  const auto above = std::ranges::upper_bound(curve.points, voltage, {}, &IvCurve::Point::voltage);
  if (above == curve.points.end()) return 0;
  const IvCurve::Point& below = *(above - 1);
  const double along = (voltage.value - below.voltage.value) / (above->voltage.value - below.voltage.value);
  return (below.current.value + along * (above->current.value - below.current.value)) /
         curve.short_circuit().value;
}

/// Follows the logarithm of the light. Unless the cell states a slope, that is the one across all its curves,
/// and into the dark never less than is usual.
double open_circuit_beyond(const Cell& cell, const IvCurve& nearest, double light_lx) {
  const IvCurve& first = cell.curves.front();
  const IvCurve& last = cell.curves.back();
  const double usual = kUsualVoltageSlope * nearest.open_circuit().value;
  double slope = usual;
  if (&first != &last) {
    slope = (last.open_circuit().value - first.open_circuit().value) /
            portable_log(last.light_lx / first.light_lx);
  }
  slope = std::max(slope, light_lx < nearest.light_lx ? usual : 0);
  if (cell.voltage_slope) slope = cell.voltage_slope->value;
  return std::max(0.0, nearest.open_circuit().value + slope * portable_log(light_lx / nearest.light_lx));
}

}  // namespace

Generator::Generator(const Panel& panel, double light_lx) {
  if (light_lx <= 0) return;
  const Cell& cell = *panel.cell;
  const auto next = std::ranges::lower_bound(cell.curves, light_lx, {}, &IvCurve::light_lx);
  brighter_ = next == cell.curves.end() ? &cell.curves.back() : &*next;
  dimmer_ = next == cell.curves.begin() ? brighter_ : &*(next - 1);
  double volts = 0;
  if (dimmer_ == brighter_) {
    volts = open_circuit_beyond(cell, *dimmer_, light_lx);
  } else {
    weight_ =
        portable_log(light_lx / dimmer_->light_lx) / portable_log(brighter_->light_lx / dimmer_->light_lx);
    volts = (1 - weight_) * dimmer_->open_circuit().value + weight_ * brighter_->open_circuit().value;
  }
  const auto per_lux = [](const IvCurve* curve) { return curve->short_circuit().value / curve->light_lx; };
  const double cells = panel.parallel * (panel.area_m2 > 0 ? panel.area_m2 / cell.area_m2 : 1);
  short_circuit_ = {cells * light_lx * ((1 - weight_) * per_lux(dimmer_) + weight_ * per_lux(brighter_))};
  open_circuit_ = {volts * panel.series};
}

Amperes Generator::current_at(Volts voltage) const {
  if (dimmer_ == nullptr) return short_circuit_;
  if (voltage >= open_circuit_) return {};
  const double share = voltage.value / open_circuit_.value;
  double shape = shape_of(*dimmer_, share);
  if (weight_ > 0) shape += weight_ * (shape_of(*brighter_, share) - shape);
  return {short_circuit_.value * std::clamp(shape, 0.0, 1.0)};
}

}  // namespace magpie::node
