#include <array>

#include "cli/manifest_arguments.h"
#include "node/worker.h"
#include "run/emulate.h"
#include "run/result_files.h"
#include "run/session.h"

namespace magpie::cli {
namespace {

struct RunArguments {
  ManifestArguments manifest;
  std::filesystem::path out;
  bool force = false;
  unsigned threads = 1;
};

Exit run_embedded(const RunArguments& arguments) {
  const manifest::Manifest loaded = arguments.manifest.load();
  const run::OutputDirectory out(arguments.out, run::kRunFiles, arguments.force);
  node::Worker worker(run::device_specs(loaded), arguments.threads);
  return static_cast<Exit>(run::run_into(out, loaded, std::array<node::Shard*, 1>{&worker}));
}

void define_run(Command& command) {
  auto& arguments = command.state<RunArguments>();
  arguments.manifest.declare(command);
  command.option("--out", arguments.out, "The folder for the results").shown_as("DIR").required();
  command.flag("--force", arguments.force, "Replace earlier results in that folder");
  command.option("--threads", arguments.threads, 1, 256, "Threads that run the devices; changes no result");
  command.action = [&] { return run_embedded(arguments); };
}

const Registration kRun{"run", "Run one emulation", define_run};

}  // namespace
}  // namespace magpie::cli
