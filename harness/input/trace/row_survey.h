// A look through a text trace before it is read: in what order its times go, and whose rows they are.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "trace/columns.h"

namespace magpie::trace {

/// How a series of times goes. A count whose unit is unknown is taken as seconds.
struct TimeOrder {
  std::uint64_t times = 0, rises = 0, falls = 0;
  __int128 first = 0, last = 0, earliest = 0, latest = 0;
  __int128 longest_step = 0;  ///< In either direction.

  void add(__int128 ns);
  [[nodiscard]] bool descends() const { return falls >= 2 && falls > 2 * rises; }
  /// The steps that stand still, or go against the others.
  [[nodiscard]] std::uint64_t faults() const { return times == 0 ? 0 : times - 1 - std::max(rises, falls); }
  [[nodiscard]] double span_s() const { return static_cast<double>(latest - earliest) / 1e9; }
};

struct RowSurvey {
  TimeOrder order;
  std::uint64_t rows = 0;      ///< From the first with a time to the last, with those between that have none.
  std::int64_t last_line = 0;  ///< Of the last row with a time.
  bool is_dated = false;
  bool dates_are_in_doubt = false;  ///< The day or the month may be first.
  std::optional<text::Location> first_fall;
  std::optional<text::Location>
      second_start;  ///< Where the times go back to the first one, from hours later.
  std::vector<std::string> warnings;

  [[nodiscard]] double mean_step_s() const {
    return rows < 2 ? 0 : order.span_s() / static_cast<double>(rows - 1);
  }
  [[nodiscard]] bool has_gap() const {
    return static_cast<double>(order.longest_step) / 1e9 * static_cast<double>(order.times - 1) >
               2.5 * order.span_s() &&
           order.faults() == 0;
  }
};

/// Refuses the rows of several sensors. Unless `whole` is set, it stops early where the first rows are in
/// order and no column could name a sensor.
RowSurvey survey_rows(const Source& source, const Layout& layout, const Columns& columns,
                      const Timing& timing, bool whole);

}  // namespace magpie::trace
