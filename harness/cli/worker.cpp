#include <unistd.h>

#include <csignal>

#include "cli/access_arguments.h"
#include "cli/huge_pages.h"
#include "cli/metrics_arguments.h"
#include "cluster/worker_client.h"
#include "metrics/worker_metrics.h"

namespace magpie::cli {
namespace {

void define_worker(Command& command) {
  auto& client = command.state<ClientArguments>();
  auto& options = command.state<cluster::WorkerOptions>();
  auto& served = command.state<MetricsArguments>();
  client.declare(command);
  command.option("--threads", options.threads, 1, 256, "Threads that run the devices; changes no result");
  command.option("--name", options.name, "What the medium calls this worker (default: host/process ID)");
  command.option("--trace-dir", options.trace_folder, "Look here first for the manifest's trace files")
      .shown_as("DIR");
  const auto trust = [&](const text::Value& value) {
    if (!std::filesystem::is_directory(value.scalar)) value.fail("there is no such folder");
    options.library_folders.emplace_back(value.scalar);
  };
  command.option("--library-dir", trust, "Load the manifest's libraries from under here, and nowhere else")
      .shown_as("DIR")
      .is_repeatable = true;
  declare_join_timeout(command, options.join_timeout, "How long to wait for the medium");
  command.flag("--quiet", options.quiet, "Print only errors");
  served.declare(command);
  command.action = [&] {
    // A worker holds nothing that needs saving, and as a container's first process it would ignore these.
    for (const int signal : {SIGINT, SIGTERM}) {
      std::signal(signal, [](int) { _exit(static_cast<int>(Exit::interrupted)); });
    }
    options.access = client.load();
    std::optional<metrics::WorkerMetrics> tallies;
    if (metrics::Exporter* exporter = served.open()) options.observer = &tallies.emplace(*exporter);
    options.before_hosting = use_huge_pages_for;
    cluster::work(options);
    served.hold();
    return Exit::done;
  };
}

const Registration kWorker{"worker", "Host a share of the devices of a run across hosts", define_worker};

}  // namespace
}  // namespace magpie::cli
