// A cell's curves, from measured points or from the few figures of a data sheet.
#pragma once

#include <string>
#include <vector>

#include "node/parts.h"
#include "text/value.h"

namespace magpie::catalogue {

inline constexpr std::size_t kMostCurves = 64;
inline constexpr std::size_t kMostCurvePoints = 256;
inline constexpr text::Range kCurveLight{"0.1lx", "200klx"};

/// Makes a sweep, in any order and of either sign, into a curve from a short circuit to an open one. One that
/// stops short of that is extended, with a warning. Throws text::InputError at `where`.
node::IvCurve curve_from_sweep(double light_lx, std::vector<node::IvCurve::Point> sweep,
                               const text::Location& where, std::vector<std::string>& warnings);

/// From all the figures of a part.
node::Cell read_cell(const std::string& name, const text::Value& figures);
/// As a part's `curves`.
text::Value write_curves(const std::vector<node::IvCurve>& curves);

}  // namespace magpie::catalogue
