// Rows added up, for the whole campaign and for each point of its sweep.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "campaign/plan.h"
#include "campaign/row.h"
#include "campaign/statistics.h"

namespace magpie::campaign {

struct Counts {
  std::size_t done = 0;
  std::size_t failed = 0;  ///< By a violation, or a missed expectation.
  std::size_t broken = 0;

  void add(const Row& row);
};

/// Censored runs count at their lower bounds, so with any of them the statistics are lower bounds too.
struct MeasureTally {
  std::string name;
  std::size_t censored = 0;
  std::optional<Statistics> statistics;  ///< Nothing if no run of the point has a result.
};

struct PointTally {
  Counts counts;
  std::vector<MeasureTally> measures;
};

/// The rows of one point.
struct RowSpan {
  Rows::const_iterator first, last;
  [[nodiscard]] auto begin() const { return first; }
  [[nodiscard]] auto end() const { return last; }
  [[nodiscard]] bool empty() const { return first == last; }
};
RowSpan rows_of(const Plan& plan, const Rows& rows, std::size_t point);

Counts count_rows(const Rows& rows);
PointTally tally_point(const Plan& plan, const Rows& rows, std::size_t point);

/// "ok", "failed", "broken", or "censored" for a run that never formed or recovered and did not have to.
std::string_view status_of(const Row& row);
/// Relative to the campaign's folder.
std::filesystem::path reproducer_path(const Row& row);
/// One line for a shell.
std::string replay_command(const std::filesystem::path& out, const Row& row);

}  // namespace magpie::campaign
