#include "campaign/campaign.h"

#include <fmt/core.h>

#include "campaign/campaign_metrics.h"
#include "campaign/journal.h"
#include "campaign/tables.h"
#include "cli/command.h"
#include "cli/metrics_arguments.h"
#include "cli/restart.h"
#include "report/page.h"

namespace magpie::cli {
namespace {

struct CampaignArguments {
  std::filesystem::path file;
  std::vector<std::string> overrides;
  campaign::Options options;
  bool no_shrink = false;
  std::string keep;
  MetricsArguments metrics;
};

campaign::Share read_share(const text::Value& value) {
  const std::vector<std::string_view> parts = text::split(value.string(), '/');
  if (parts.size() != 2) value.fail("expected I/N", "0/8 is the first of eight shards");
  const auto number = [&](std::string_view digits, std::int64_t low, std::int64_t high) {
    text::Value part = value;
    part.scalar = digits;
    return static_cast<std::size_t>(part.integer(low, high));
  };
  const std::size_t count = number(parts[1], 1, campaign::kMaxRuns);
  return {number(parts[0], 0, static_cast<std::int64_t>(count) - 1), count};
}

Exit conduct_campaign(CampaignArguments& arguments) {
  campaign::Options& options = arguments.options;
  if ((options.shard ? 1 : 0) + (options.merge_only ? 1 : 0) + (options.force ? 1 : 0) > 1) {
    throw text::InputError({}, "--shard, --merge and --force exclude each other", "give one of them");
  }
  options.shrinking = !arguments.no_shrink;
  if (!arguments.keep.empty()) arguments.overrides.push_back("keep=" + arguments.keep);
  // A merge runs nothing, so it does not mind that a library has been built again since.
  const campaign::Plan plan = campaign::load_plan(
      arguments.file, arguments.overrides,
      options.merge_only ? campaign::libraries_of_journals(options.out / "journal", options.out)
                         : manifest::Libraries{});
  restart_for_sanitizer(*plan.libraries);
  warn(plan.warnings);
  metrics::PointSums points;
  if (metrics::Exporter* exporter = arguments.metrics.open()) {
    options.on_row = [&](const campaign::Row& row) { metrics::add_run(plan, row, points); };
    options.on_progress = [exporter, &plan, &points](const campaign::Counts& counts, std::size_t planned) {
      metrics::publish_campaign(*exporter, plan.name, counts, planned, points);
    };
  }

  options.on_warning = [](const std::string& warning) { warn({warning}); };
  const campaign::Outcome outcome = campaign::run_campaign(plan, options);
  if (options.shard) {
    const campaign::Counts counts = campaign::count_rows(outcome.rows);
    fmt::print("{}: {} of this shard's {} runs done, {} failed, {} broke. --merge writes the tables.\n",
               plan.name, counts.done, outcome.planned, counts.failed, counts.broken);
  } else {
    report::write_campaign_report(options.out);
    fmt::print("{}Results: {}\n", campaign::closing_summary(options.out, plan, outcome.rows),
               (options.out / report::kReportFile).string());
  }
  if (outcome.rows.size() < outcome.planned) {
    fmt::print(stderr,
               "{}{} runs are missing. The same command, without --force or --merge, goes on from here.\n",
               plan.searching ? "Up to " : "", outcome.planned - outcome.rows.size());
  }
  arguments.metrics.hold();
  return static_cast<Exit>(outcome.exit_status());
}

void define_campaign(Command& command) {
  auto& arguments = command.state<CampaignArguments>();
  campaign::Options& options = arguments.options;
  command.option("FILE", arguments.file, "The campaign, in YAML");
  command.option("--out", options.out, "The folder for the results; a campaign found there is resumed")
      .shown_as("DIR")
      .required();
  command
      .option("--set", arguments.overrides,
              "Override a key of the campaign, such as seeds or manifest.duration")
      .shown_as("KEY.PATH=VALUE");
  command.option("--jobs", options.jobs, 1, 512, "Runs at once; by default, one for each core");
  command
      .option(
          "--shard", [&](const text::Value& value) { options.shard = read_share(value); },
          "Do only every Nth run, from run I on; I counts from 0")
      .shown_as("I/N");
  command.flag("--merge", options.merge_only, "Run nothing, and write the tables from what the shards did");
  const auto read_keep = [&](const text::Value& value) {
    std::ignore = value.choice({"none", "failed", "all"});
    arguments.keep = value.string();
  };
  command
      .option("--keep", read_keep, "Keep the results of all runs, of the failed ones or of none, under kept/")
      .shown_as("WHICH");
  command.flag("--no-shrink", arguments.no_shrink, "Save each failure with all of its faults");
  command.flag("--force", options.force, "Discard earlier results in that folder, and start again");
  arguments.metrics.declare(command);
  command.action = [&] { return conduct_campaign(arguments); };
}

const Registration kCampaign{"campaign", "Run sweeps, searches and random fault schedules over many seeds",
                             define_campaign};

}  // namespace
}  // namespace magpie::cli
