// The parts between the light and the store, as figures.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "node/units.h"

namespace magpie::node {

/// A cell's current against its voltage, in one light.
struct IvCurve {
  struct Point {
    Volts voltage;
    Amperes current;
  };
  double light_lx = 0;
  /// From a short circuit to an open one: the voltage rises from zero, and the current falls to zero.
  std::vector<Point> points;

  [[nodiscard]] Amperes short_circuit() const { return points.front().current; }
  [[nodiscard]] Volts open_circuit() const { return points.back().voltage; }
};

struct Cell {
  std::string name;
  std::vector<IvCurve> curves;  ///< At least one, dimmest first.
  double area_m2 = 0;           ///< Zero if it is not known.
  /// What the open-circuit voltage gains as the light grows by a factor of e, beyond the curves.
  std::optional<Volts> voltage_slope;
};

/// Cells of one kind, wired together.
struct Panel {
  std::shared_ptr<const Cell> cell;
  double area_m2 = 0;  ///< Of each cell, if it is not the part's own. It scales the current.
  std::uint16_t series = 1, parallel = 1;

  friend bool operator==(const Panel&, const Panel&) = default;
};

/// What carries a cell's current to the store. The default is a plain wire.
struct Charger {
  enum class Kind : std::uint8_t { diode, boost };
  Kind kind = Kind::diode;
  Volts drop;  ///< Across a diode.

  // A boost converter holds its input at `tracking` times the open-circuit voltage, and passes on
  // `efficiency` - `voltage_loss` / that voltage - `fixed_loss` / the power that it takes.
  double tracking = 0.8;
  double efficiency = 1;
  Volts voltage_loss;
  Power fixed_loss;
  Amperes quiescent;  ///< From the store, while it has nothing to convert.
  Volts least_input;
  Volts most_input{100};  ///< Its rating, which only warnings look at.

  // While the store is below `cold_exit`, it needs `cold_voltage` open-circuit and `cold_power` at
  // `cold_clamp`, where it holds the cell and passes on `cold_efficiency`.
  Volts cold_exit, cold_voltage, cold_clamp;
  Power cold_power;
  double cold_efficiency = 0;
  /// It starts on a small capacitor of its own instead, and fills the store from `cold_exit`.
  bool starts_apart = false;

  friend bool operator==(const Charger&, const Charger&) = default;
};

/// How far a part may be from its label, as signed shares.
struct Tolerance {
  double low = 0, high = 0;
  friend bool operator==(const Tolerance&, const Tolerance&) = default;
};

}  // namespace magpie::node
