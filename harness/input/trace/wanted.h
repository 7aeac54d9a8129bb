// What a recording is read for. Light, temperature and a sensor's signal are replayed as power is, on scales
// of their own.
#pragma once

#include <cstdint>

#include "node/units.h"
#include "text/value.h"
#include "trace/measure.h"

namespace magpie::trace {

/// For light, node::kOneLux stands for a lux. For the last two, see `celsius_of` and `number_of`.
enum class Wanted : std::uint8_t { power, light, temperature, signal };

struct Source;

/// From a value in its unit's base to what is replayed.
struct Rescaling {
  double factor = 1, offset = 0;
};
/// For all but power. Refuses a unit that is not of it, and keys that only power has a use for.
Rescaling rescaling_for(const Source& source, const Measure& unit);

/// C, F or K, as `unit` gives it; Celsius without one.
const Measure& temperature_unit(const text::Value* given);
Celsius celsius_of(Power replayed);

/// A signal has no unit, and none may be given.
const Measure& signal_unit(const text::Value* given);
double number_of(Power replayed);

}  // namespace magpie::trace
