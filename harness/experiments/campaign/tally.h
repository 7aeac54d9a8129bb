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
  std::size_t runs = 0;  ///< That have this measure. A broken run has none.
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
/// Those that any of the runs has, sorted.
std::vector<std::string> named_measures_of(const Rows& rows);
/// Of the measures that every run has, and then of `named`.
PointTally tally_point(const Plan& plan, const Rows& rows, std::size_t point,
                       const std::vector<std::string>& named = {});

/// The runs whose warnings differ only in their figures.
struct WarningTally {
  std::string words;  ///< As the first of them has it.
  std::size_t first_run = 0;
  std::size_t runs = 0;
};
/// The commonest first.
std::vector<WarningTally> tally_warnings(const Rows& rows);

/// "ok", "failed", "broken", or "censored" for a run that never formed or recovered and did not have to.
std::string_view status_of(const Row& row);
/// Relative to the campaign's folder.
std::filesystem::path reproducer_path(const Row& row);
/// Likewise, the folder of a run whose results are kept.
std::filesystem::path kept_results_path(std::size_t run);
/// One line for a shell.
std::string replay_command(const std::filesystem::path& out, const Row& row);

}  // namespace magpie::campaign
