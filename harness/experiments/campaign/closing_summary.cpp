#include <fmt/core.h>

#include <algorithm>

#include "campaign/tables.h"
#include "campaign/tally.h"

namespace magpie::campaign {
namespace {

constexpr std::size_t kListedPoints = 40;
constexpr std::size_t kListedFailures = 10;

using TextRow = std::vector<std::string>;

std::string estimate(const PointTally& point, std::string_view measure_name, double scale, int decimals) {
  const MeasureTally& measure =
      *std::find_if(point.measures.begin(), point.measures.end(),
                    [&](const MeasureTally& each) { return each.name == measure_name; });
  if (!measure.statistics) return "-";
  const std::string mean = fmt::format("{:.{}f}", measure.statistics->mean * scale, decimals);
  if (measure.censored > 0) return fmt::format(">= {} ({} censored)", mean, measure.censored);
  const std::optional<double>& margin = measure.statistics->margin;
  return margin ? fmt::format("{} +- {:.{}f}", mean, *margin * scale, decimals) : mean;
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
  std::vector<TextRow> table(1);
  for (const Axis& axis : plan.sweep) table[0].push_back(axis.key);
  table[0].insert(table[0].end(), {"runs", "formation, s", "delivered, %", "recovery, s"});
  for (std::size_t point = 0; point < std::min(plan.points(), kListedPoints); ++point) {
    const PointTally tally = tally_point(plan, rows, point);
    TextRow& row = table.emplace_back();
    for (const text::Value* value : plan.swept(point)) row.push_back(label(*value));
    row.insert(row.end(), {std::to_string(tally.counts.done), estimate(tally, "formation_s", 1, 1),
                           estimate(tally, "delivery_ratio", 100, 2), estimate(tally, "recovery_s", 1, 1)});
  }
  const std::size_t unlisted = plan.points() + 1 - table.size();
  return aligned(table) + (unlisted > 0 ? fmt::format("  and {} more points\n", unlisted) : "");
}

}  // namespace

std::string closing_summary(const std::filesystem::path& out, const Plan& plan, const Rows& rows) {
  const Counts counts = count_rows(rows);
  std::string text =
      fmt::format("{}: {} of {} runs done, {} failed, {} broke; means with 95% intervals\n{}", plan.name,
                  counts.done, plan.runs(), counts.failed, counts.broken, points_table(plan, rows));
  std::size_t failures = 0;
  for (const auto& [run, row] : rows) {
    if (!row.verdict.failure || ++failures > kListedFailures) continue;
    text += fmt::format("Run {} (seed {}): {}\n  With {} of its {} faults: {}\n", run, plan.seed_of(run),
                        row.verdict.failure->what, row.faults_kept, row.faults, replay_command(out, row));
  }
  if (failures > kListedFailures)
    text += fmt::format("And {} more in summary.json.\n", failures - kListedFailures);
  return text;
}

}  // namespace magpie::campaign
