#include <fmt/core.h>

#include "cli/access_arguments.h"
#include "cli/manifest_arguments.h"
#include "cli/web_arguments.h"

namespace magpie::cli {
namespace {

struct ViewArguments {
  std::filesystem::path results;
  std::optional<text::Value> at;
  WebArguments web;
  ServerArguments server;
};

Exit show_finished_run(ViewArguments& arguments) {
  const view::FinishedRun run = view::find_finished_run(arguments.results);
  for (const std::string& note : run.notes) fmt::print(stderr, "{}\n", note);
  const manifest::Manifest manifest = ManifestArguments{.file = run.manifest}.load();
  cluster::Replay::Plan plan;
  if (arguments.at) {
    const std::string end = text::format_time(run.end ? run.end->time_since_epoch() : manifest.duration);
    plan.open_at = TrueTime{arguments.at->time({"0s", end})};
  }
  cluster::Replay replay(arguments.server.load());
  arguments.web.open(manifest);
  fmt::print(stderr, "Ctrl-C ends it\n");
  arguments.web.play(replay, run, manifest, plan);
  return Exit::done;
}

void define_view(Command& command) {
  auto& arguments = command.state<ViewArguments>();
  command.option("RESULTS", arguments.results,
                 "The results of a run or a campaign, or a manifest such as a failure's");
  const auto keep_time = [&](const text::Value& value) { arguments.at = value; };
  command.option("--at", keep_time, "Open it at this time (default: the first violation, or else the end)")
      .shown_as("TIME");
  arguments.web.declare(command, {"127.0.0.1"});
  arguments.server.declare(command);
  command.action = [&] { return show_finished_run(arguments); };
}

const Registration kView{"view", "Play a finished run again in a browser, to any time", define_view};

}  // namespace
}  // namespace magpie::cli
