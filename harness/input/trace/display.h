// A recording as `magpie trace info` shows it.
#pragma once

#include <string>

#include "trace/recording.h"

namespace magpie::trace {

/// Its figures, and what was read to get them.
std::string to_json(const Recording& recording);
/// Mean power over time, in block characters.
std::string draw_as_text(const Recording& recording);
/// Mean power over time, within a band from the least to the most.
std::string draw_as_svg(const Recording& recording);

}  // namespace magpie::trace
