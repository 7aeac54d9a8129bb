#include "campaign/tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "campaign/agenda.h"
#include "campaign/quantities.h"
#include "campaign/search.h"
#include "campaign/tally.h"
#include "results/csv_cell.h"
#include "results/output.h"
#include "text/version.h"

namespace magpie::campaign {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kTablesFormatVersion = 1;

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Json labelled(const std::vector<Axis>& axes, const std::vector<const text::Value*>& values) {
  Json json = Json::object();
  for (std::size_t i = 0; i < axes.size(); ++i) json[axes[i].key] = label(*values[i]);
  return json;
}

/// A count stays a whole number.
Json number(double value) {
  constexpr double kExact = 1e15;
  return std::abs(value) < kExact && value == std::floor(value) ? Json(static_cast<std::int64_t>(value))
                                                                : Json(value);
}

Json program_json() { return {{"version", text::program_version()}}; }

/// A column of numbers for each axis of quantities, with the unit in its name.
class Quantities {
 public:
  explicit Quantities(const std::vector<Axis>& axes) : axes_(axes), units_(axes.size()) {
    std::transform(axes.begin(), axes.end(), units_.begin(), common_unit);
  }

  [[nodiscard]] Json of(const std::vector<const text::Value*>& values) const {
    Json json = Json::object();
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      const std::optional<text::Unit>& unit = units_[i];
      if (!unit) continue;
      const std::optional<double> value = number_in(*unit, *values[i]);
      json[fmt::format("{} ({})", axes_[i].key, unit->symbol)] = value ? number(*value) : Json();
    }
    return json;
  }

 private:
  const std::vector<Axis>& axes_;
  std::vector<std::optional<text::Unit>> units_;
};

struct Tables {
  const Plan& plan;
  const Rows& rows;
  Quantities swept{plan.sweep}, drawn{plan.draw};
  std::vector<std::string> named = named_measures_of(rows);
};

Json run_json(const Tables& tables, const Row& row) {
  const Plan& plan = tables.plan;
  const std::size_t point = plan.point_of(row.run);
  Json json{{"run", row.run}, {"point", point}, {"seed", plan.seed_of(row.run)}};
  json["quantities"] = tables.swept.of(plan.swept(point));
  json["quantities"].update(tables.drawn.of(plan.drawn(row.run)));
  json["values"] = labelled(plan.sweep, plan.swept(point));
  json["values"].update(labelled(plan.draw, plan.drawn(row.run)));
  json["status"] = status_of(row);
  json["faults"] = row.faults;
  for (const std::string& key : measure_names()) json[key] = nullptr;
  std::string censored;
  for (const Measure& measure : row.verdict.measures) {
    if (measure.known) json[measure.name] = number(measure.value);
    if (measure.censored) censored += (censored.empty() ? "" : " ") + measure.name;
  }
  for (const std::string& key : tables.named) {
    const std::optional<Measure> measure = row.verdict.find(key);
    json[key] = measure ? number(measure->value) : Json();
  }
  json["worst_reporter"] = row.verdict.worst_reporter ? Json(row.verdict.worst_reporter->value) : Json();
  json["censored"] = censored;
  json["digest"] = row.verdict.digest;
  json["failure"] = row.verdict.failure ? Json(row.verdict.failure->what) : Json();
  json["build"] = row.build;
  json["warnings"] = fmt::format("{}", fmt::join(row.verdict.warnings, " | "));
  return json;
}

Json point_json(const Tables& tables, std::size_t point) {
  const Plan& plan = tables.plan;
  const PointTally tally = tally_point(plan, tables.rows, point, tables.named);
  Json json{{"point", point},
            {"quantities", tables.swept.of(plan.swept(point))},
            {"values", labelled(plan.sweep, plan.swept(point))},
            {"runs", tally.counts.done},
            {"failed", tally.counts.failed},
            {"broken", tally.counts.broken}};
  for (const auto& [key, runs, censored, statistics] : tally.measures) {
    Json& measure = json[key] = {{"mean", nullptr},      {"p95", nullptr},       {"ci95_low", nullptr},
                                 {"ci95_high", nullptr}, {"censored", censored}, {"runs", runs}};
    if (!statistics) continue;
    measure["mean"] = statistics->mean;
    measure["p95"] = number(statistics->p95);
    if (!statistics->margin) continue;
    measure["ci95_low"] = statistics->mean - *statistics->margin;
    measure["ci95_high"] = statistics->mean + *statistics->margin;
  }
  return json;
}

/// One line of CSV: the record's column names, or its values. A nested object gives a column for each key.
std::string csv_line(const Json& record, bool header) {
  std::string line;
  const auto add = [&](const std::string& column, const Json& value) {
    if (!line.empty()) line += ',';
    if (header || value.is_string()) {
      line += run::csv_cell(header ? column : value.get<std::string>());
    } else if (!value.is_null()) {
      line += value.dump();
    }
  };
  for (const auto& item : record.items()) {
    if (!item.value().is_object()) {
      add(item.key(), item.value());
      continue;
    }
    for (const auto& part : item.value().items()) {
      // A sweep over `faults` must not repeat a column's name.
      const bool bare =
          item.key() == "quantities" || (item.key() == "values" && !record.contains(part.key()));
      add(bare ? part.key() : item.key() + "_" + part.key(), part.value());
    }
  }
  add("program_version", text::program_version());
  return line + "\n";
}

void write_runs(const std::filesystem::path& out, const Tables& tables) {
  std::string csv = csv_line(run_json(tables, {}), true);
  // A line for each run, and never a tree of them all.
  std::string list;
  for (const auto& [run, row] : tables.rows) {
    const Json json = run_json(tables, row);
    csv += csv_line(json, false);
    list += (list.empty() ? "\n" : ",\n") + json_text(json, -1);
  }
  run::replace_file(out / "runs.csv", csv);
  run::replace_file(out / "runs.json",
                    fmt::format("{{\"format_version\":{},\"program\":{},\"runs\":[{}\n]}}\n",
                                kTablesFormatVersion, program_json().dump(), list));
}

Json search_json(const Tables& tables) {
  const Plan& plan = tables.plan;
  if (!plan.searching) return {};
  const auto side = [&](std::optional<std::size_t> point) {
    if (!point) return Json();
    Json runs = Json::array();
    for (const auto& [run, row] : rows_of(plan, tables.rows, *point)) runs.push_back(run_json(tables, row));
    return Json{{"value", label(*plan.swept(*point).back())}, {"point", *point}, {"runs", runs}};
  };
  const Axis& axis = plan.sweep.back();
  Json results = Json::array();
  for (const Search& search : searches(plan, tables.rows)) {
    Json values = labelled(plan.sweep, plan.swept(search.first_point));
    values.erase(axis.key);
    const Json meets = side(search.meets);
    results.push_back({{"values", values},
                       {"state", kSearchStateNames.at(static_cast<std::size_t>(search.state))},
                       {"least", search.state == Search::State::found ? meets["value"] : Json()},
                       {"misses", side(search.misses)},
                       {"meets", meets}});
  }
  return {{"key", axis.key},
          {"from", label(axis.values.front())},
          {"to", label(axis.values.back())},
          {"results", results}};
}

Json expectations_json(const Expectations& expected) {
  Json json = Json::object();
  if (expected.forms) json["forms"] = true;
  if (expected.recovers) json["recovers"] = true;
  for (const auto& [key, measure, dimension, value] : expected.limits)
    json[dimension == text::Dimension::time && !key.ends_with("_s") ? key + "_s" : key] = value;
  return json;
}

Json warnings_json(const Rows& rows) {
  Json list = Json::array();
  for (const auto& [words, first_run, runs] : tally_warnings(rows))
    list.push_back({{"warning", words}, {"first_run", first_run}, {"runs", runs}});
  return list;
}

Json failures_json(const std::filesystem::path& out, const Plan& plan, const Rows& rows) {
  Json list = Json::array();
  for (const auto& [run, row] : rows) {
    if (!row.verdict.failure) continue;
    list.push_back({{"run", run},
                    {"point", plan.point_of(run)},
                    {"seed", plan.seed_of(run)},
                    {"kind", name(row.verdict.failure->kind)},
                    {"what", row.verdict.failure->what},
                    {"faults", row.faults},
                    {"faults_kept", row.faults_kept},
                    {"manifest", reproducer_path(row).string()},
                    {"replay", replay_command(out, row)}});
  }
  return list;
}

}  // namespace

void write_tables(const std::filesystem::path& out, const Plan& plan, const Rows& rows) {
  const Tables tables{plan, rows};
  write_runs(out, tables);
  Json points = Json::array();
  std::string csv = csv_line(point_json(tables, 0), true);
  for (const std::size_t point : listed_points(plan, rows)) {
    points.push_back(point_json(tables, point));
    csv += csv_line(points.back(), false);
    points.back()["expect"] = expectations_json(plan.expected_of(point));
  }
  run::replace_file(out / "points.csv", csv);

  Json keys = Json::array();
  for (const Axis& axis : plan.sweep) keys.push_back(axis.key);
  const Counts counts = count_rows(rows);
  const std::size_t planned = counts.done + agenda(plan, rows).size();
  std::set<std::string> builds;
  for (const auto& [run, row] : rows) builds.insert(row.build);
  std::vector<std::string> measures = measure_names();
  measures.insert(measures.end(), tables.named.begin(), tables.named.end());
  const Json summary{{"format_version", kTablesFormatVersion},
                     {"kind", "campaign"},
                     {"name", plan.name},
                     {"program", program_json()},
                     {"builds", builds},
                     {"complete", counts.done == planned},
                     {"planned", planned},
                     {"runs", counts.done},
                     {"failed", counts.failed},
                     {"broken", counts.broken},
                     {"expect", expectations_json(plan.expected_of(std::nullopt))},
                     {"sweep", keys},
                     {"search", search_json(tables)},
                     {"measures", measures},
                     {"warnings", warnings_json(rows)},
                     {"failures", failures_json(out, plan, rows)},
                     {"points", points}};
  run::replace_file(out / "summary.json", json_text(summary, 2) + "\n");
}

}  // namespace magpie::campaign
