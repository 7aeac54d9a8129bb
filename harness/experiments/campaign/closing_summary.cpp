#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "campaign/agenda.h"
#include "campaign/search.h"
#include "campaign/tables.h"
#include "campaign/tally.h"

namespace magpie::campaign {
namespace {

constexpr std::size_t kListedPoints = 40;
constexpr std::size_t kListedFailures = 10;
constexpr std::size_t kListedWarnings = 5;

using TextRow = std::vector<std::string>;

struct Shown {
  std::string_view measure, heading;
  double scale;
  int decimals;
  std::string_view unless;  ///< A measure that says it better, where there is one.
};
constexpr auto kShown = std::to_array<Shown>({
    {"heard_ratio", "heard, %", 100, 1},
    {"yield", "yield, %", 100, 2},
    {"worst_yield", "worst reporter, %", 100, 2},
    {"worst_readings_per_hour", "readings/h, least", 1, 1, "yield"},
    {"median_readings_per_hour", "median", 1, 1, "yield"},
    {"latency_p90_s", "latency P90, s", 1, 2},
    {"formation_s", "formation, s", 1, 1},
    {"delivery_ratio", "delivered, %", 100, 2},
    {"recovery_s", "recovery, s", 1, 1},
});

std::vector<Shown> shown_of(const Rows& rows) {
  const auto known = [&](std::string_view measure) {
    return std::any_of(rows.begin(), rows.end(),
                       [&](const auto& entry) { return entry.second.verdict.find(measure).has_value(); });
  };
  std::vector<Shown> shown;
  std::copy_if(kShown.begin(), kShown.end(), std::back_inserter(shown),
               [&](const Shown& each) { return known(each.measure) && !known(each.unless); });
  return shown;
}

std::string figure(const Shown& shown, double value) {
  return fmt::format("{:.{}f}", value * shown.scale, shown.decimals);
}

std::string estimate(const PointTally& point, const Shown& shown) {
  const MeasureTally& measure =
      *std::find_if(point.measures.begin(), point.measures.end(),
                    [&](const MeasureTally& each) { return each.name == shown.measure; });
  if (!measure.statistics) return "-";
  const std::string mean = figure(shown, measure.statistics->mean);
  const std::string fewer =
      measure.runs < point.counts.done - point.counts.broken ? fmt::format(" (of {})", measure.runs) : "";
  if (measure.censored > 0) return fmt::format(">= {} ({} censored){}", mean, measure.censored, fewer);
  const std::optional<double>& margin = measure.statistics->margin;
  return (margin ? mean + " +- " + figure(shown, *margin) : mean) + fewer;
}

std::string aligned(const std::vector<TextRow>& table) {
  std::vector<std::size_t> widths(table.front().size());
  for (const TextRow& row : table) {
    for (std::size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const TextRow& row : table) {
    for (std::size_t i = 0; i < row.size(); ++i) text += fmt::format("  {:<{}}", row[i], widths[i]);
    text += '\n';
  }
  return text;
}

std::string points_table(const Plan& plan, const Rows& rows) {
  const std::vector<Shown> columns = shown_of(rows);
  std::vector<TextRow> table(1);
  for (const Axis& axis : plan.sweep) table[0].push_back(axis.key);
  table[0].emplace_back("runs");
  for (const Shown& column : columns) table[0].emplace_back(column.heading);
  const std::vector<std::size_t> points = listed_points(plan, rows);
  for (const std::size_t point : std::span(points).first(std::min(points.size(), kListedPoints))) {
    const PointTally tally = tally_point(plan, rows, point);
    TextRow& row = table.emplace_back();
    for (const text::Value* value : plan.swept(point)) row.push_back(label(*value));
    const auto [done, failed, broken] = tally.counts;
    row.push_back(broken == 0 ? std::to_string(done)
                              : fmt::format("{} ({} more broke)", done - broken, broken));
    for (const Shown& column : columns) row.push_back(estimate(tally, column));
  }
  const std::size_t unlisted = points.size() + 1 - table.size();
  return aligned(table) + (unlisted > 0 ? fmt::format("  and {} more points\n", unlisted) : "");
}

std::string finding(const Plan& plan, const Search& search) {
  const auto value_at = [&](std::size_t point) { return label(*plan.swept(point).back()); };
  const std::string& key = plan.sweep.back().key;
  if (plan.searches_in_turn && search.state == Search::State::found)
    return fmt::format("The first {} that meets 'expect' on every seed is {}", key, value_at(*search.meets));
  switch (search.state) {
    case Search::State::found:
      return fmt::format("The least {} that meets 'expect' on every seed is {}{}", key,
                         value_at(*search.meets), search.misses ? "" : ", or less: the search starts there");
    case Search::State::none:
      return fmt::format("No {} that was tried meets 'expect', up to {}", key, value_at(*search.misses));
    case Search::State::broken:
      return fmt::format("The search for {} cannot go on: a run broke at {}", key, value_at(search.trying));
    default: return fmt::format("The search for {} is unfinished", key);
  }
}

/// What it found, and the runs on either side, those that missed first.
std::string search_text(const Plan& plan, const Rows& rows, const Search& search) {
  std::string text;
  for (std::size_t axis = 0; axis + 1 < plan.sweep.size(); ++axis)
    text += fmt::format("{} {}: ", plan.sweep[axis].key, label(*plan.swept(search.first_point)[axis]));
  text += finding(plan, search) + ".\n";

  std::vector<Shown> columns = shown_of(rows);
  columns.resize(std::min<std::size_t>(columns.size(), 4));
  std::vector<TextRow> table{{plan.sweep.back().key, "seed"}};
  for (const Shown& column : columns) table[0].emplace_back(column.heading);
  table[0].emplace_back("verdict");
  for (const std::optional<std::size_t> point : {search.misses, search.meets}) {
    if (!point) continue;
    std::vector<const Row*> side;
    for (const auto& [run, row] : rows_of(plan, rows, *point)) side.push_back(&row);
    std::stable_partition(side.begin(), side.end(),
                          [](const Row* row) { return status_of(*row) == "failed"; });
    side.resize(std::min(side.size(), kListedFailures));
    for (const Row* row : side) {
      TextRow& line = table.emplace_back(
          TextRow{label(*plan.swept(*point).back()), std::to_string(plan.seed_of(row->run))});
      for (const Shown& column : columns) {
        const std::optional<Measure> measure = row->verdict.find(column.measure);
        line.push_back(measure ? figure(column, measure->value) : "-");
      }
      const std::optional<Failure>& failure = row->verdict.failure;
      line.push_back(failure && failure->fatal ? fmt::format("run {}: {}", row->run, failure->what)
                                               : "meets it");
    }
  }
  return table.size() > 1 ? text + aligned(table) : text;
}

std::string warnings_text(const Rows& rows) {
  const std::vector<WarningTally> all = tally_warnings(rows);
  std::string text;
  for (const auto& [words, first_run, runs] : std::span(all).first(std::min(all.size(), kListedWarnings)))
    text +=
        fmt::format("Warning in {} of {} runs, first in run {}: {}\n", runs, rows.size(), first_run, words);
  if (all.size() > kListedWarnings)
    text += fmt::format("And {} more warnings in the report.\n", all.size() - kListedWarnings);
  return text;
}

}  // namespace

std::string closing_summary(const std::filesystem::path& out, const Plan& plan, const Rows& rows) {
  const Counts counts = count_rows(rows);
  std::string text = fmt::format("{}: {} of {} runs done, {} failed, {} broke; means with 95% intervals\n{}",
                                 plan.name, counts.done, counts.done + agenda(plan, rows).size(),
                                 counts.failed, counts.broken, points_table(plan, rows));
  const std::vector<Search> all = searches(plan, rows);
  for (const Search& search : std::span(all).first(std::min(all.size(), kListedPoints)))
    text += search_text(plan, rows, search);
  text += warnings_text(rows);
  std::size_t failures = 0;
  for (const auto& [run, row] : rows) {
    const std::optional<Failure>& failure = row.verdict.failure;
    if (!failure || (plan.searching && failure->is_miss()) || ++failures > kListedFailures) continue;
    text += fmt::format("Run {} (seed {}): {}\n  With {} of its {} faults: {}\n", run, plan.seed_of(run),
                        failure->what.substr(0, failure->what.find('\n')), row.faults_kept, row.faults,
                        replay_command(out, row));
  }
  if (failures > kListedFailures)
    text += fmt::format("And {} more in summary.json.\n", failures - kListedFailures);
  return text;
}

}  // namespace magpie::campaign
