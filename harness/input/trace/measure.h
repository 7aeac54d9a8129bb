// The units that a recording's values come in.
#pragma once

#include <string_view>

#include "text/quantity.h"

namespace magpie::trace {

struct Measure : text::Unit {
  /// A value is the energy of its whole interval: joules, or joules on a square metre.
  bool per_interval = false;
  int divisor = 1;  ///< Of the value in base units, as for kWh/m2/day.

  /// Whether a recording can truly be far below zero.
  [[nodiscard]] bool is_signed() const;
};

/// In any usual spelling, such as "Wh m-2" or "kW-hr/m^2/day", or scaled, as in "10pA". Null if unknown.
const Measure* find_measure(std::string_view symbol);
/// What to write in place of an unknown unit. It never offers another quantity's as a near miss.
std::string measure_advice(std::string_view typed);

/// Whether loggers and archives write this value for "missing", as they do -999.
bool is_usual_marker(double value, const Measure& measure);

}  // namespace magpie::trace
