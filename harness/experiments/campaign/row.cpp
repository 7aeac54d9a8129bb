#include "campaign/row.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace magpie::campaign {

std::string encode(const Row& row) {
  nlohmann::ordered_json json{{"run", row.run},
                              {"digest", row.verdict.digest},
                              {"faults", row.faults},
                              {"measures", nlohmann::ordered_json::object()}};
  for (const Measure& measure : row.verdict.measures) {
    if (measure.known) json["measures"][measure.name] = {measure.value, measure.censored};
  }
  for (const Measure& measure : row.verdict.named) {
    if (measure.known) json["named"][measure.name] = measure.value;
  }
  if (row.verdict.could_count) json["could_count"] = true;
  if (!row.verdict.warnings.empty()) json["warnings"] = row.verdict.warnings;
  if (row.verdict.worst_reporter) json["worst_reporter"] = row.verdict.worst_reporter->value;
  if (const std::optional<Failure>& failure = row.verdict.failure) {
    json["failure"] = {{"kind", name(failure->kind)}, {"tag", failure->tag},
                       {"what", failure->what},       {"time_ns", failure->time.count()},
                       {"fatal", failure->fatal},     {"faults_kept", row.faults_kept},
                       {"reproducer", row.reproducer}};
  }
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

std::optional<Row> decode_row(std::string_view line) {
  try {
    const auto json = nlohmann::ordered_json::parse(line);
    Row row{.run = json.at("run"), .verdict{.digest = json.at("digest")}, .faults = json.at("faults")};
    if (const auto& measures = json.at("measures"); !measures.empty()) {
      for (const std::string& key : measure_names()) {
        const auto measure = measures.find(key);
        row.verdict.measures.push_back(measure == measures.end()
                                           ? Measure{.name = key, .known = false}
                                           : Measure{key, measure->at(0), measure->at(1)});
      }
    }
    if (const auto named = json.find("named"); named != json.end()) {
      for (const auto& entry : named->items()) row.verdict.named.push_back({entry.key(), entry.value()});
    }
    row.verdict.could_count = json.value("could_count", false);
    row.verdict.warnings = json.value("warnings", std::vector<std::string>{});
    if (json.contains("worst_reporter")) row.verdict.worst_reporter = NodeId{json["worst_reporter"]};
    if (const auto failure = json.find("failure"); failure != json.end()) {
      const auto* kind =
          std::find(kFailureNames.begin(), kFailureNames.end(), failure->at("kind").get<std::string>());
      if (kind == kFailureNames.end()) return {};
      row.verdict.failure = {static_cast<Failure::Kind>(kind - kFailureNames.begin()), failure->at("tag"),
                             failure->at("what"), Nanos{failure->at("time_ns").get<std::int64_t>()},
                             failure->at("fatal")};
      row.faults_kept = failure->at("faults_kept");
      row.reproducer = failure->at("reproducer");
    }
    return row;
  } catch (const nlohmann::ordered_json::exception&) {
    return {};
  }
}

}  // namespace magpie::campaign
