// The values of an axis as numbers, whatever key they are for.
#pragma once

#include <optional>
#include <string>

#include "campaign/plan.h"
#include "text/quantity.h"

namespace magpie::campaign {

struct Written {
  text::Decimal base;  ///< In its dimension's base unit.
  text::Unit unit;     ///< With no symbol for a bare number.
};

/// Nothing unless it is a number, alone or with a known unit.
std::optional<Written> read_written(const text::Value& value);
/// Exactly, in `unit` if it is a power of ten, and otherwise in the unit that suits it.
std::string in_unit(text::Decimal base, const text::Unit& unit);

/// The smallest unit among an axis's values. Nothing if they have none, or are of different dimensions.
std::optional<text::Unit> common_unit(const Axis& axis);
/// Nothing for a value that is no quantity, such as `false` among margins.
std::optional<double> number_in(const text::Unit& unit, const text::Value& value);

}  // namespace magpie::campaign
