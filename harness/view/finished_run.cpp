#include "view/finished_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "report/page.h"
#include "text/value.h"

namespace magpie::view {
namespace {

FinishedRun first_failure(const std::filesystem::path& folder) {
  std::vector<std::string> failures;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder / "failures", missing)) {
    if (entry.path().extension() == ".yaml") failures.push_back(entry.path().string());
  }
  if (failures.empty()) {
    throw text::InputError({folder.string()},
                           "it holds neither a run's manifest.yaml nor a campaign's failures",
                           "give the folder that --out named, or a manifest");
  }
  // The shorter name has the lower number.
  const std::string first = std::ranges::min(failures, {}, [](const std::string& name) {
    return std::pair{name.size(), name};
  });
  FinishedRun run{.manifest = first};
  if (failures.size() > 1)
    run.notes.push_back(fmt::format("this is {}, the first of {} failures; name another's file to see that",
                                    first, failures.size()));
  return run;
}

}  // namespace

FinishedRun find_finished_run(const std::filesystem::path& given) {
  using Json = nlohmann::json;
  if (!std::filesystem::is_directory(given)) return {.manifest = given};
  FinishedRun run{.manifest = given / "manifest.yaml"};
  if (!std::filesystem::exists(run.manifest)) return first_failure(given);
  const std::filesystem::path file = given / report::kSummaryFile;
  if (!std::filesystem::exists(file)) return run;
  const auto top_level = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) { return depth < 2; };
  Json summary = Json::parse(report::read_result(file), top_level, false);
  if (!summary.is_object() || !summary["digest"].is_string() || !summary["simulated_s"].is_number())
    throw text::InputError({file.string()}, "it is cut short, or is no run's summary",
                           "name manifest.yaml to do without it");
  run.digest = summary["digest"];
  if (summary["complete"] != true)
    run.end = TrueTime{Nanos{std::llround(std::clamp<double>(summary["simulated_s"], 0, 1e9) * 1e9)}};
  return run;
}

}  // namespace magpie::view
