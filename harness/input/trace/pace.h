// What sets the time between a text trace's samples, and in which order its rows are played.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/columns.h"

namespace magpie::trace {

/// Unless the samples are charging times, one of `period`, `follows_times` and `step_s` paces them.
struct Pace {
  Timing timing;  ///< If it is not followed, it may still say when the recording begins.
  bool follows_times = false;
  std::optional<double> step_s;
  bool step_is_nominal = false;             ///< The header states it, and no times bear it out.
  std::optional<std::int64_t> oldest_line;  ///< Of a file whose newest row is first.
  std::string description;
  std::vector<std::string> warnings;
};

/// `period` comes first, then the rows' own times, then a step or rate that the header states.
Pace choose_pace(const Source& source, const Layout& layout, const Columns& columns);

}  // namespace magpie::trace
