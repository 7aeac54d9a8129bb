#include "campaign/tally.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::campaign {
namespace {

std::string shell_path(const std::filesystem::path& path) {
  std::string word = path.string();
  if (word.starts_with('-')) word.insert(0, "./");
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("/._-").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return std::all_of(word.begin(), word.end(), plain) ? word
                                                      : "'" + text::replace_all(word, "'", R"('\'')") + "'";
}

}  // namespace

std::string_view status_of(const Row& row) {
  const std::optional<Failure>& failure = row.verdict.failure;
  if (failure && failure->fatal) return failure->broke() ? "broken" : "failed";
  const std::vector<Measure>& measures = row.verdict.measures;
  return std::any_of(measures.begin(), measures.end(), [](const Measure& each) { return each.censored; })
             ? "censored"
             : "ok";
}

void Counts::add(const Row& row) {
  ++done;
  if (const std::optional<Failure>& failure = row.verdict.failure; failure && failure->fatal) {
    ++(failure->broke() ? broken : failed);
  }
}

RowSpan rows_of(const Plan& plan, const Rows& rows, std::size_t point) {
  return {rows.lower_bound(point * plan.seeds.size()), rows.lower_bound((point + 1) * plan.seeds.size())};
}

Counts count_rows(const Rows& rows) {
  Counts counts;
  for (const auto& [run, row] : rows) counts.add(row);
  return counts;
}

PointTally tally_point(const Plan& plan, const Rows& rows, std::size_t point) {
  PointTally tally;
  for (const std::string& name : measure_names()) tally.measures.push_back({name});
  std::vector<std::vector<double>> values(tally.measures.size());
  for (const auto& [run, row] : rows_of(plan, rows, point)) {
    tally.counts.add(row);
    const std::vector<Measure>& measures = row.verdict.measures;
    for (std::size_t i = 0; i < measures.size(); ++i) {
      if (!measures[i].known) continue;
      values[i].push_back(measures[i].value);
      if (measures[i].censored) ++tally.measures[i].censored;
    }
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!values[i].empty()) tally.measures[i].statistics = summarise(std::move(values[i]));
  }
  return tally;
}

std::filesystem::path reproducer_path(const Row& row) { return fmt::format("failures/run-{}.yaml", row.run); }

std::string replay_command(const std::filesystem::path& out, const Row& row) {
  std::filesystem::path file = out / reproducer_path(row);
  const std::string manifest = shell_path(file);
  return fmt::format("magpie run {} --out {}", manifest, shell_path(file.replace_extension()));
}

}  // namespace magpie::campaign
