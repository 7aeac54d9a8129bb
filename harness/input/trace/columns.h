// Which columns of a text trace hold its values and its times, and in what units.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/recording.h"
#include "trace/timing.h"

namespace magpie::trace {

/// Columns count from 0 here.
struct ValueColumn {
  std::size_t column = 0;
  const Measure* unit = nullptr;
  /// RocketLogger measures current in two ranges at once. A flag says when the low one holds, and the high
  /// one stands in when it does not.
  std::optional<std::size_t> valid_flag;
  std::optional<std::size_t> high_range;

  [[nodiscard]] Reading::Values described(const Layout& layout) const;
};

struct Columns {
  ValueColumn value;
  std::optional<ValueColumn> current;
  Timing timing;
  /// `value` was chosen only by presuming that the other column is time.
  bool rests_on_presumed_time = false;
  std::vector<std::string> warnings;
};

Columns choose_columns(const Source& source, const Layout& layout);

}  // namespace magpie::trace
