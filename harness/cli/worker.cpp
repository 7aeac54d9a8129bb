#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "cli/access_arguments.h"
#include "cli/huge_pages.h"
#include "cli/metrics_arguments.h"
#include "cli/restart.h"
#include "cluster/worker_client.h"
#include "metrics/worker_metrics.h"

namespace magpie::cli {
namespace {

/// The next medium gets a fresh process, since a library must be loaded at the address that it had.
void work_for_each_medium(cluster::WorkerOptions options) {
  bool joined = false;
  options.before_hosting = [&joined, before = options.before_hosting](std::size_t devices) {
    joined = true;
    before(devices);
  };
  const auto deadline = cluster::WallClock::now() + options.join_timeout;
  try {
    cluster::work(options);
  } catch (const text::InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    if (!joined && cluster::WallClock::now() >= deadline) throw;
    fmt::print(stderr, "{}; joining again\n", error.what());
    std::this_thread::sleep_for(cluster::kHeartbeatPeriod);
    restart();
    throw;
  }
}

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
  auto& rejoin = command.state<bool>();
  command.flag("--rejoin", rejoin, "If the medium is lost, wait as long again for one that resumes the run");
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
    rejoin ? work_for_each_medium(options) : cluster::work(options);
    served.hold();
    return Exit::done;
  };
}

const Registration kWorker{"worker", "Host a share of the devices of a run across hosts", define_worker};

}  // namespace
}  // namespace magpie::cli
