// Runs a campaign's runs side by side, and resumes where an earlier attempt ended.
#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "campaign/agenda.h"
#include "campaign/plan.h"
#include "campaign/row.h"
#include "campaign/tally.h"

namespace magpie::campaign {

/// Every file or folder that a campaign may leave, whoever writes it.
inline constexpr auto kCampaignFiles = std::to_array<std::string_view>(
    {"summary.json", "runs.csv", "runs.json", "points.csv", "failures", "report.html", "journal", "kept"});

struct Options {
  std::filesystem::path out;
  bool force = false;  ///< Start again rather than resume. Not with `shard`.
  unsigned jobs = 0;   ///< Runs at once; zero is one for each core that this process may use.
  bool shrinking = true;
  /// Does only this share, beside other shards in the same folder, and leaves the tables to a merge.
  std::optional<Share> shard;
  bool merge_only = false;  ///< Writes the tables from the runs that are done.
  /// Called at the start and after each run, with how many runs this call is to end with.
  std::function<void(const Counts& counts, std::size_t planned)> on_progress;
  std::function<void(const std::string&)> on_warning;
  /// Called once for each run that is done, those of an earlier attempt included, before `on_progress`.
  std::function<void(const Row&)> on_row;
};

struct Outcome {
  Rows rows;                ///< Of a shard, only its own.
  std::size_t planned = 0;  ///< Of an unfinished search, at most.
  bool interrupted = false;
  /// Of a search, whose runs are meant to miss `expect` on one side: whether it proved that no value meets
  /// it.
  std::optional<bool> search_failed;

  /// 0; 1 if a run or a search failed; 3 if one broke or is missing; 130 if interrupted.
  [[nodiscard]] int exit_status() const;
};

/// It forks: see Child. Ends early on SIGINT or SIGTERM.
Outcome run_campaign(const Plan& plan, const Options& options);

}  // namespace magpie::campaign
