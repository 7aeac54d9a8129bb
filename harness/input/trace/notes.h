// What the notes around a text trace's data state about it.
#pragma once

#include <optional>

#include "trace/layout.h"

namespace magpie::trace {

/// In seconds, from a note such as "Sample Interval,2e-2" or "Sampling rate: 1 kHz".
std::optional<double> stated_step(const Layout& layout);
/// From a legend such as "G(i): light on the panel (W/m2)", or a setting such as "Vertical Units,V".
const Measure* stated_measure(const Layout& layout, std::size_t column);
/// From its title, or else from a legend.
const Measure* measure_of(const Layout& layout, std::size_t column);
/// From a note such as "Missing data: -999".
std::optional<double> stated_marker(const Layout& layout);

}  // namespace magpie::trace
