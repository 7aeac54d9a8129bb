#include "report/rewrite.h"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>
#include <nlohmann/json.hpp>

#include "report/page.h"
#include "report/recorder.h"
#include "results/output.h"
#include "results/summary.h"
#include "text/line_reader.h"

namespace magpie::report {
namespace {

using Json = nlohmann::json;

/// The latest that campaign.js draws.
constexpr int kCampaignFormatVersion = 1;
/// The latest that study.js draws.
constexpr int kStudyFormatVersion = 1;

/// A stored JSON object: its text, and its top level with every list and object in it left empty.
struct Stored {
  std::filesystem::path file;
  std::string text;
  Json top;

  [[noreturn]] void fail(std::string cause, std::string suggestion = {}) const {
    throw text::InputError({file.string()}, std::move(cause), std::move(suggestion));
  }

  void require(int latest_version, std::initializer_list<const char*> keys) const {
    const Json version = top.value("format_version", Json());
    if (!version.is_number_integer() || version < 1)
      fail("it has no format_version, so it is no result of Magpie's");
    if (version > latest_version)
      fail("its format_version is " + version.dump(), "use a later version of Magpie");
    for (const char* key : keys) {
      if (!top.contains(key)) fail(fmt::format("it lacks the key '{}'", key));
    }
  }
};

Stored read_stored(const std::filesystem::path& file) {
  Stored stored{file, read_result(file)};
  try {
    stored.top = Json::parse(stored.text, [](int depth, Json::parse_event_t, Json&) { return depth < 2; });
  } catch (const Json::parse_error& error) {
    const std::string_view before = std::string_view(stored.text).substr(0, error.byte - 1);
    throw text::InputError({file.string(), std::count(before.begin(), before.end(), '\n') + 1},
                           "it is cut short or is not JSON");
  } catch (const Json::out_of_range&) {
    stored.fail("it holds a number that is out of range");
  }
  if (!stored.top.is_object()) stored.fail("it is not a JSON object");
  return stored;
}

std::string page_of_run(const Stored& summary, std::vector<std::string>& warnings) {
  summary.require(run::kSummaryFormatVersion,
                  {"name", "digest", "simulated_s", "formation", "tree", "collection", "readings", "energy",
                   "faults", "violations", "sink", "nodes"});
  const std::filesystem::path file = summary.file.parent_path() / kSeriesFile;
  if (!std::filesystem::exists(file)) {
    warnings.push_back(text::located({file.string()}, "it is missing, so the report shows only totals"));
    return run_page(summary.text, "null");
  }
  const Stored series = read_stored(file);
  series.require(kSeriesFormatVersion, {"digest", "causes", "delivery", "slots", "voltage", "formation",
                                        "state", "edges", "fault_spans", "topology"});
  if (series.top["digest"] != summary.top["digest"]) series.fail("it is from another run than summary.json");
  return run_page(summary.text, series.text);
}

}  // namespace

std::vector<std::string> rewrite_report(const std::filesystem::path& directory) {
  if (!std::filesystem::is_directory(directory)) {
    throw text::InputError({directory.string()}, "it is not a folder",
                           "give the --out folder of a run or a campaign");
  }
  std::vector<std::string> warnings;
  const Stored summary = read_stored(directory / kSummaryFile);
  if (summary.text.find(text::kUnreadable) != std::string::npos) {
    warnings.push_back(
        text::located({summary.file.string()}, "some of its text is not UTF-8, and is shown as \uFFFD"));
  }
  if (summary.top.value("kind", Json()) == "campaign") {
    summary.require(kCampaignFormatVersion,
                    {"name", "runs", "expect", "sweep", "measures", "failures", "points"});
    write_campaign_report(directory);
  } else if (summary.top.value("kind", Json()) == "study") {
    summary.require(kStudyFormatVersion, {"name", "emulations", "simulated_s", "experiments"});
    write_study_report(directory);
  } else {
    run::replace_file(directory / kReportFile, page_of_run(summary, warnings));
  }
  return warnings;
}

}  // namespace magpie::report
