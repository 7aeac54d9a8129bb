#include "catalogue/curves.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "node/portable_exp.h"
#include "node/random.h"

namespace magpie::catalogue {
namespace {

using Point = node::IvCurve::Point;
using Points = std::vector<Point>;
using text::Dimension;
using text::Value;

constexpr text::Range kCellVolts{"0V", "100V"};
constexpr text::Range kCellAmperes{"0A", "10A"};
constexpr double kMostVolts = 100;
constexpr double kMostAmperes = 10;
constexpr double kLeastAmperes = 1e-12;
constexpr int kModelPoints = 100;
constexpr int kExtensionPoints = 16;

/// In amperes for each volt; positive where the current falls.
double fall(const Point& from, const Point& to) {
  return (from.current.value - to.current.value) / (to.voltage.value - from.voltage.value);
}

/// Sorted by voltage, with the mean of the points that share one.
Points merged(Points sweep) {
  std::ranges::stable_sort(sweep, {}, &Point::voltage);
  Points points;
  int count = 0;
  for (const Point& point : sweep) {
    if (points.empty() || point.voltage.value > points.back().voltage.value + 1e-6) {
      points.push_back(point);
      count = 1;
    } else {
      points.back().current.value += (point.current.value - points.back().current.value) / ++count;
    }
  }
  return points;
}

/// Ends the points where the current first reaches zero after its peak, if it does.
void cut_at_open_circuit(Points& points) {
  const auto peak = std::ranges::max_element(points, {}, &Point::current);
  const auto open =
      std::find_if(peak, points.end(), [](const Point& point) { return point.current.value <= 0; });
  if (open == points.end()) return;
  const Point before = *(open - 1);
  if (open->current.value < 0)
    open->voltage.value = before.voltage.value + before.current.value / fall(before, *open);
  open->current = {};
  points.erase(open + 1, points.end());
  if (points.back().voltage <= before.voltage) points.back().voltage.value = before.voltage.value + 1e-6;
}

/// A sweep that met its instrument's limit often ends in a made-up zero, far steeper than any cell.
bool ends_in_a_cliff(const Points& points) {
  if (points.size() < 8 || points.back().current.value > 0) return false;
  const Point& last = points[points.size() - 2];
  const double before = fall(points[points.size() - 3], last);
  const bool bends = last.current.value < 0.9 * points.front().current.value;
  return bends && last.current.value > points.front().current.value / 4 && before > 0 &&
         fall(last, points.back()) > 10 * before;
}

/// Goes on as a diode does, whose slope grows by a factor of e in every `knee` volts.
bool extend(Points& points) {
  if (points.size() < 3) return false;
  const std::size_t stride = std::max<std::size_t>(1, points.size() / 24);
  const Point last = points.back();
  const Point middle = points[points.size() - 1 - stride];
  const Point first = points[points.size() - 1 - 2 * stride];
  const double late = fall(middle, last);
  const double early = fall(first, middle);
  if (late <= 0 || last.current.value > 0.9 * points.front().current.value) return false;
  if (early <= 0 || late < 1.001 * early) {
    points.push_back({{last.voltage.value + std::max(1e-6, last.current.value / late)}, {}});
    return true;
  }
  const double knee = (last.voltage.value - first.voltage.value) / 2 / portable_log(late / early);
  const double scale = (middle.current.value - last.current.value) /
                       (1 - portable_exp((middle.voltage.value - last.voltage.value) / knee));
  for (int step = 1; step <= kExtensionPoints; ++step) {
    const double lost = last.current.value * step / kExtensionPoints;
    const double volts = last.voltage.value + knee * portable_log(1 + lost / scale);
    points.push_back({{std::max(volts, points.back().voltage.value + 1e-6)}, {last.current.value - lost}});
  }
  return true;
}

void thin(Points& points, std::size_t most) {
  if (points.size() <= most) return;
  Points kept;
  for (std::size_t i = 0; i < most; ++i) kept.push_back(points[i * (points.size() - 1) / (most - 1)]);
  points = std::move(kept);
}

Point read_point(const Value& pair) {
  if (pair.items().size() != 2) pair.fail("a point is a voltage and a current", "write [3V, 42uA]");
  return {{pair.children[0].quantity(Dimension::voltage, kCellVolts)},
          {pair.children[1].quantity(Dimension::current, kCellAmperes)}};
}

/// I = Isc (1 - slope V / Voc - (1 - slope) (exp(V / knee) - 1) / (exp(Voc / knee) - 1))
Points modelled(const Value& curve, const Value& figures) {
  const auto own_or_common = [&](std::string_view key, std::string_view example) -> const Value& {
    return (curve.find(key) == nullptr && figures.find(key) != nullptr ? figures : curve)
        .require(key, example);
  };
  const double open = curve.require("voc", "3.1V").quantity(Dimension::voltage, {"10mV", "100V"});
  const double slope = own_or_common("slope", "0.2").quantity(Dimension::fraction, {"0", "1"});
  const double knee = own_or_common("knee", "0.25V").quantity(Dimension::voltage, {"1mV", "100V"});
  const double at_zero = portable_exp(-open / knee);
  const auto share_at = [&](double volts) {
    return 1 - slope * volts / open -
           (1 - slope) * (portable_exp((volts - open) / knee) - at_zero) / (1 - at_zero);
  };
  double shorted = 0;
  if (const Value* through = curve.one_of({"isc", "through"});
      through != nullptr && through->key == "through") {
    const Point point = read_point(*through);
    if (point.voltage.value > 0.99 * open) through->fail("this is not below voc", "give the operating point");
    shorted = point.current.value / share_at(point.voltage.value);
  } else {
    shorted = curve.require("isc", "60uA").quantity(Dimension::current, kCellAmperes);
  }
  Points points;
  for (int step = 0; step < kModelPoints; ++step) {
    const double volts = open * step / kModelPoints;
    points.push_back({{volts}, {shorted * share_at(volts)}});
  }
  points.push_back({{open}, {}});
  return points;
}

Points listed(const Value& list) {
  if (list.items().size() > kMostCurvePoints)
    list.fail(fmt::format("there are more than {} points", kMostCurvePoints), "put them in a file of curves");
  Points points;
  for (const Value& item : list.items()) {
    const Point point = read_point(item);
    if (points.empty() ? point.voltage.value != 0 : point.voltage <= points.back().voltage)
      item.fail("the voltages must rise from 0V", "sort the points, or put them in a file of curves");
    points.push_back(point);
  }
  if (points.size() < 2 || points.back().current.value != 0)
    list.fail("the curve does not end at 0A", "add the open-circuit voltage, such as [3.1V, 0A]");
  return points;
}

node::IvCurve read_curve(const Value& curve, const Value& figures) {
  const Value* points = curve.find("points");
  curve.allow_keys(points != nullptr
                       ? text::Names{"light", "points"}
                       : text::Names{"light", "points", "voc", "isc", "through", "slope", "knee"});
  node::IvCurve read{curve.require("light", "200lx").quantity(Dimension::illuminance, kCurveLight),
                     points != nullptr ? listed(*points) : modelled(curve, figures)};
  if (read.short_circuit().value < kLeastAmperes)
    curve.fail("the cell gives no current", "leave this curve out");
  return read;
}

}  // namespace

node::IvCurve curve_from_sweep(double light_lx, Points sweep, const text::Location& where,
                               std::vector<std::string>& warnings) {
  const std::string curve = "the curve at " + text::describe(light_lx, Dimension::illuminance);
  const auto refuse = [&](std::string_view cause, std::string suggestion) {
    throw text::InputError(where, fmt::format("{} {}", curve, cause), std::move(suggestion));
  };
  std::erase_if(sweep, [](const Point& point) { return point.voltage.value < 0; });
  for (const auto& [voltage, current] : sweep) {
    if (voltage.value > kMostVolts || std::abs(current.value) > kMostAmperes)
      refuse("passes 100 V or 10 A", "check the units in the titles");
  }
  Points points = merged(std::move(sweep));
  if (points.size() < 3)
    refuse("has fewer than three points", "sweep it from a short circuit to an open one");
  // A source meter counts what a cell gives as negative.
  if (points[0].current.value + points[1].current.value < 0) {
    for (Point& point : points) point.current.value = -point.current.value;
  }
  if (std::ranges::max(points, {}, &Point::current).current.value < kLeastAmperes)
    refuse("has no current", "leave it out");
  cut_at_open_circuit(points);
  thin(points, kMostCurvePoints - kExtensionPoints - 1);
  // No cell gives more at a higher voltage. Where a sweep says so, its meter had not settled.
  for (std::size_t i = points.size() - 1; i > 0; --i)
    points[i - 1].current = std::max(points[i - 1].current, points[i].current);
  if (points.front().current.value < kLeastAmperes) refuse("has no current", "leave it out");

  if (ends_in_a_cliff(points)) points.pop_back();
  if (const Point last = points.back(); last.current.value > 0) {
    if (!extend(points) || points.back().voltage.value > kMostVolts)
      refuse("stops before it bends towards an open circuit", "add the voltage at which the current is zero");
    if (last.current.value > points.front().current.value / 10) {
      warnings.push_back(
          text::located(where, fmt::format("{} stops short at {}, and is extended to an open circuit at {}",
                                           curve, text::describe(last.voltage.value, Dimension::voltage),
                                           text::describe(points.back().voltage.value, Dimension::voltage))));
    }
    points.back().current = {};
  }
  if (points.front().voltage.value > 0) points.insert(points.begin(), {{}, points.front().current});
  return {light_lx, std::move(points)};
}

node::Cell read_cell(const std::string& name, const Value& figures) {
  figures.allow_keys({"curves", "area", "slope", "knee", "voltage_slope"});
  node::Cell cell{.name = name};
  if (const Value* area = figures.find("area"))
    cell.area_m2 = area->quantity(Dimension::area, {"0.01mm2", "10m2"});
  if (const Value* slope = figures.find("voltage_slope"))
    cell.voltage_slope = Volts{slope->quantity(Dimension::voltage, {"0V", "10V"})};
  const Value& curves = figures.require("curves", "my-cell.csv");
  if (curves.items().empty() || curves.items().size() > kMostCurves)
    curves.fail(fmt::format("a cell has 1 to {} curves", kMostCurves), "give one for each level of light");
  for (const Value& item : curves.items()) {
    node::IvCurve curve = read_curve(item, figures);
    const auto next =
        std::ranges::lower_bound(cell.curves, curve.light_lx * (1 - 1e-6), {}, &node::IvCurve::light_lx);
    if (next != cell.curves.end() && next->light_lx <= curve.light_lx * (1 + 1e-6))
      item.fail("two curves are for the same light", "keep one");
    cell.curves.insert(next, std::move(curve));
  }
  return cell;
}

Value write_curves(const std::vector<node::IvCurve>& curves) {
  Value list = Value::list();
  for (const node::IvCurve& curve : curves) {
    Value points = Value::list();
    for (const auto& [voltage, current] : curve.points) {
      points.children.push_back(
          Value::list({Value::of(text::format_quantity(voltage.value, Dimension::voltage)),
                       Value::of(text::format_quantity(current.value, Dimension::current))}));
    }
    list.children.push_back(Value::map()
                                .put("light", text::format_quantity(curve.light_lx, Dimension::illuminance))
                                .put("points", std::move(points)));
  }
  return list;
}

}  // namespace magpie::catalogue
