#include "campaign/tally.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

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

/// Its longer words, which leaves out numbers, units and the "and" in a list of devices.
std::string without_figures(const std::string& warning) {
  std::string words;
  for (std::string_view word : text::split(warning, ' ')) {
    if (word.ends_with('s')) word.remove_suffix(1);
    if (word.size() > 3 && std::ranges::none_of(word, text::is_digit)) words += word;
  }
  return words;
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

std::vector<std::string> named_measures_of(const Rows& rows) {
  std::set<std::string> names;
  for (const auto& [run, row] : rows) {
    for (const Measure& measure : row.verdict.named) names.insert(measure.name);
  }
  return {names.begin(), names.end()};
}

PointTally tally_point(const Plan& plan, const Rows& rows, std::size_t point,
                       const std::vector<std::string>& named) {
  PointTally tally;
  for (const std::string& name : measure_names()) tally.measures.push_back({name});
  for (const std::string& name : named) tally.measures.push_back({name});
  std::vector<std::vector<double>> values(tally.measures.size());
  for (const auto& [run, row] : rows_of(plan, rows, point)) {
    tally.counts.add(row);
    const std::vector<Measure>& measures = row.verdict.measures;
    for (std::size_t i = 0; i < measures.size(); ++i) {
      if (!measures[i].known) continue;
      values[i].push_back(measures[i].value);
      if (measures[i].censored) ++tally.measures[i].censored;
    }
    for (std::size_t i = measure_names().size(); i < values.size(); ++i) {
      if (const auto measure = row.verdict.find(tally.measures[i].name)) values[i].push_back(measure->value);
    }
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    tally.measures[i].runs = values[i].size();
    if (!values[i].empty()) tally.measures[i].statistics = summarise(std::move(values[i]));
  }
  return tally;
}

std::vector<WarningTally> tally_warnings(const Rows& rows) {
  std::vector<WarningTally> all;
  std::map<std::string, std::size_t> places;
  for (const auto& [run, row] : rows) {
    std::set<std::size_t> of_this_run;
    for (const std::string& warning : row.verdict.warnings) {
      const auto [place, is_new] = places.emplace(without_figures(warning), all.size());
      if (is_new) all.push_back({warning, run});
      if (of_this_run.insert(place->second).second) ++all[place->second].runs;
    }
  }
  std::ranges::stable_sort(all, std::greater{}, &WarningTally::runs);
  return all;
}

std::filesystem::path kept_results_path(std::size_t run) { return fmt::format("kept/run-{}", run); }

std::filesystem::path reproducer_path(const Row& row) { return fmt::format("failures/run-{}.yaml", row.run); }

std::string replay_command(const std::filesystem::path& out, const Row& row) {
  std::filesystem::path file = out / reproducer_path(row);
  const std::string manifest = shell_path(file);
  return fmt::format("magpie run {} --out {}", manifest, shell_path(file.replace_extension()));
}

}  // namespace magpie::campaign
