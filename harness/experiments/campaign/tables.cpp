#include "campaign/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "campaign/tally.h"
#include "results/output.h"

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

Json run_json(const Plan& plan, const Row& row) {
  const std::size_t point = plan.point_of(row.run);
  Json json{{"run", row.run}, {"point", point}, {"seed", plan.seed_of(row.run)}};
  json["values"] = labelled(plan.sweep, plan.swept(point));
  json["values"].update(labelled(plan.draw, plan.drawn(row.run)));
  json["status"] = status_of(row);
  json["faults"] = row.faults;
  for (const std::string& key : measure_names()) json[key] = nullptr;
  std::string censored;
  for (const Measure& measure : row.verdict.measures) {
    json[measure.name] = number(measure.value);
    if (measure.censored) censored += (censored.empty() ? "" : " ") + measure.name;
  }
  json["censored"] = censored;
  json["digest"] = row.verdict.digest;
  json["failure"] = row.verdict.failure ? Json(row.verdict.failure->what) : Json();
  return json;
}

Json point_json(const Plan& plan, const Rows& rows, std::size_t point) {
  const PointTally tally = tally_point(plan, rows, point);
  Json json{{"point", point},
            {"values", labelled(plan.sweep, plan.swept(point))},
            {"runs", tally.counts.done},
            {"failed", tally.counts.failed},
            {"broken", tally.counts.broken}};
  for (const auto& [key, censored, statistics] : tally.measures) {
    Json& measure = json[key] = {{"mean", nullptr},
                                 {"p95", nullptr},
                                 {"ci95_low", nullptr},
                                 {"ci95_high", nullptr},
                                 {"censored", censored}};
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
      line += csv_cell(header ? column : value.get<std::string>());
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
      const bool bare = item.key() == "values" && !record.contains(part.key());
      add(bare ? part.key() : item.key() + "_" + part.key(), part.value());
    }
  }
  return line + "\n";
}

void write_runs(const std::filesystem::path& out, const Plan& plan, const Rows& rows) {
  std::string csv = csv_line(run_json(plan, {}), true);
  std::string list;
  for (const auto& [run, row] : rows) {
    const Json json = run_json(plan, row);
    csv += csv_line(json, false);
    list += (list.empty() ? "\n" : ",\n") + json_text(json, -1);
  }
  run::replace_file(out / "runs.csv", csv);
  run::replace_file(out / "runs.json",
                    fmt::format("{{\"format_version\":{},\"runs\":[{}\n]}}\n", kTablesFormatVersion, list));
}

Json expectations_json(const Expectations& expected) {
  Json json = Json::object();
  if (expected.forms) json["forms"] = true;
  if (expected.recovers) json["recovers"] = true;
  for (const auto& [bound, value] : expected.limits) {
    json[std::string(bound.key) + (bound.dimension == text::Dimension::time ? "_s" : "")] = value;
  }
  return json;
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

std::string csv_cell(std::string text) {
  const bool quantity = text.size() > 1 && text::is_digit(text[1]) && text[0] == '-' &&
                        std::all_of(text.begin() + 1, text.end(), [](unsigned char letter) {
                          return std::isalnum(letter) != 0 || letter == '.';
                        });
  if (text.find_first_of("=+-@\t\r") == 0 && !quantity) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  return '"' + text::replace_all(std::move(text), "\"", "\"\"") + '"';
}

void write_tables(const std::filesystem::path& out, const Plan& plan, const Rows& rows) {
  write_runs(out, plan, rows);
  Json points = Json::array();
  std::string csv;
  for (std::size_t point = 0; point < plan.points(); ++point) {
    points.push_back(point_json(plan, rows, point));
    if (point == 0) csv = csv_line(points.back(), true);
    csv += csv_line(points.back(), false);
    points.back()["expect"] = expectations_json(plan.expected_of(point));
  }
  run::replace_file(out / "points.csv", csv);

  Json keys = Json::array();
  for (const Axis& axis : plan.sweep) keys.push_back(axis.key);
  const Counts counts = count_rows(rows);
  const Json summary{{"format_version", kTablesFormatVersion},
                     {"kind", "campaign"},
                     {"name", plan.name},
                     {"complete", counts.done == plan.runs()},
                     {"planned", plan.runs()},
                     {"runs", counts.done},
                     {"failed", counts.failed},
                     {"broken", counts.broken},
                     {"expect", expectations_json(plan.expected_of(std::nullopt))},
                     {"sweep", keys},
                     {"measures", measure_names()},
                     {"failures", failures_json(out, plan, rows)},
                     {"points", points}};
  run::replace_file(out / "summary.json", json_text(summary, 2) + "\n");
}

}  // namespace magpie::campaign
