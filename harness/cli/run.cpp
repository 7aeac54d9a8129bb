// `run` and `medium`, which differ only in where the devices are.
#include <fmt/core.h>

#include "campaign/examiner.h"
#include "cli/access_arguments.h"
#include "cli/huge_pages.h"
#include "cli/manifest_arguments.h"
#include "cli/observation.h"
#include "cli/web_arguments.h"
#include "cluster/checkpoint.h"
#include "cluster/control_client.h"
#include "cluster/host.h"
#include "results/result_files.h"
#include "run/emulate.h"
#include "run/forewarnings.h"

namespace magpie::cli {
namespace {

constexpr std::int64_t kMaxWorkers = 256;

struct RunArguments {
  ManifestArguments manifest;
  std::filesystem::path out;
  bool force = false;
  ServerArguments server;
  cluster::HostOptions host;
  Observation observation;
  WebArguments web;
};

Exit host_run(RunArguments& arguments) {
  if (arguments.force && arguments.host.resume) {
    throw text::InputError({}, "--resume and --force exclude each other", "give one of them");
  }
  manifest::Manifest loaded = arguments.manifest.load();
  use_huge_pages_for(loaded.devices.size());
  campaign::Examiner examiner(loaded);
  const std::vector<std::string> foreseen = run::forewarnings(loaded);
  warn(foreseen);
  loaded.warnings.insert(loaded.warnings.end(), foreseen.begin(), foreseen.end());
  arguments.host.access = arguments.server.load();
  arguments.observation.open(loaded);
  view::View* const view = arguments.web.open(loaded);
  arguments.host.viewed = view != nullptr;
  cluster::Host host(arguments.host);
  // A library may yet be refused as it is loaded, and a refusal must leave earlier results alone.
  if (!loaded.libraries.empty()) std::ignore = run::device_specs(loaded);
  std::vector<std::string_view> in_the_way(run::kRunFiles.begin(), run::kRunFiles.end());
  in_the_way.push_back(cluster::kCheckpointFile);
  if (arguments.host.resume) in_the_way.clear();
  const run::OutputDirectory out(arguments.out, in_the_way, arguments.force);
  run::Hooks hooks = arguments.observation.hooks(out.path());
  if (view != nullptr) {
    view->show_live(host.own_access());
    for (run::Observer* observer : view->observers()) hooks.observers.push_back(observer);
  }
  if (loaded.expect.kind != text::Value::Kind::null) hooks.observers.push_back(&examiner);
  const auto status = static_cast<Exit>(host.run(out, loaded, hooks));
  if (status != Exit::done || !examiner.failure()) return status;
  fmt::print("  {:<11}{}\n", "Failed", examiner.failure()->what);
  return Exit::failed;
}

RunArguments& declare_run(Command& command) {
  auto& arguments = command.state<RunArguments>();
  arguments.manifest.declare(command);
  command.option("--out", arguments.out, "The folder for the results").shown_as("DIR").required();
  command.flag("--force", arguments.force, "Replace earlier results in that folder");
  command.flag("--resume", arguments.host.resume, "Go on with the broken or interrupted run in that folder");
  const auto read_period = [&](const text::Value& value) {
    arguments.host.checkpoint_every = value.time({"1ms", "30d"});
  };
  command.option("--checkpoint-every", read_period, "Save the run so often, in wall time (default 20s)")
      .shown_as("TIME");
  const auto read_patience = [&](const text::Value& value) {
    arguments.host.replace_within = value.time({"1ms", "30d"});
  };
  command.option("--replace-within", read_patience, "Wait so long for a worker to take a lost one's place")
      .shown_as("TIME");
  const auto read_speed = [&](const text::Value& value) {
    arguments.host.speed = cluster::read_speed(value);
  };
  command.option("--speed", read_speed, "Hold X times real time (default: max)").shown_as("X");
  command.flag("--paused", arguments.host.paused, "Wait at time zero for magpie ctl or the live view");
  arguments.observation.declare(command);
  arguments.web.declare(command);
  arguments.web.declare_hold(command);
  command.action = [&] {
    const Exit status = host_run(arguments);
    arguments.observation.finish_feed();
    arguments.web.hold(arguments.out);
    arguments.observation.hold();
    return status;
  };
  return arguments;
}

void define_run(Command& command) {
  RunArguments& arguments = declare_run(command);
  arguments.host.start_workers = true;
  command.option("--workers", arguments.host.workers, 0, kMaxWorkers,
                 "Local processes that host the devices, over gRPC; changes no result");
  command.option("--threads", arguments.host.threads, 1, 256,
                 "Threads that share the work; changes no result");
  arguments.server.declare(command);
}

void define_medium(Command& command) {
  RunArguments& arguments = declare_run(command);
  command.option("--workers", arguments.host.workers, 1, kMaxWorkers, "How many workers to wait for")
      .required();
  declare_join_timeout(command, arguments.host.join_timeout, "How long to wait for them");
  arguments.server.declare(command).required();
}

const Registration kRun{"run", "Run one emulation", define_run};
const Registration kMedium{"medium", "Serve the medium of a run across hosts", define_medium};

}  // namespace
}  // namespace magpie::cli
