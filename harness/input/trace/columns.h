// Which columns of a text trace hold its values and its times, and in what units.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/layout.h"

namespace magpie::trace {

/// Columns count from 0 here.
struct Columns {
  std::size_t value = 0;
  const text::Unit* unit = nullptr;

  std::vector<std::size_t> stamps;        ///< Dates and times of day, which add up to a row's time.
  std::optional<std::size_t> elapsed;     ///< Or else a plain number,
  const text::Unit* time_unit = nullptr;  ///< whose unit may be unknown.
  /// `value` was chosen only by presuming that the other column is time.
  bool rests_on_presumed_time = false;

  std::vector<std::string> warnings;
};

Columns choose_columns(const Source& source, const Layout& layout);
/// As the key or the header states it, or as some date in the file proves it.
DateOrder settle_date_order(const Source& source, const Layout& layout, std::size_t column);

}  // namespace magpie::trace
