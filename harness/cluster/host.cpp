#include "cluster/host.h"

#include <fmt/core.h>

#include <array>

#include "cluster/cluster_shards.h"
#include "cluster/conductor.h"
#include "cluster/local_workers.h"
#include "cluster/resumption.h"
#include "cluster/server.h"
#include "cluster/worker_pool.h"
#include "results/session.h"
#include "run/emulate.h"
#include "run/interrupt.h"

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kJoinPoll{10};
constexpr std::chrono::milliseconds kRestartPeriod{200};
constexpr Nanos kLongestFarewell = std::chrono::seconds{10};
/// Of local workers that end before the run begins. More would mean that none can start.
constexpr std::size_t kMostFalseStarts = 8;

run::Hooks steered_by(Conductor& conductor, run::Hooks hooks) {
  hooks.controls.push_back(&conductor);
  hooks.observers.push_back(&conductor);
  return hooks;
}

}  // namespace

Host::Host(HostOptions options)
    : options_(std::move(options)),
      activity_(std::make_unique<Activity>()),
      is_steered_(options_.viewed || !options_.access.endpoint.host.empty()) {
  const bool listens = !options_.access.endpoint.host.empty();
  const bool starts_workers = options_.start_workers && options_.workers > 0;
  if (options_.paused && !is_steered_) {
    throw text::InputError({}, "nothing could resume a run that starts --paused",
                           "add --listen HOST:PORT or --web HOST:PORT");
  }
  if (!listens && !(options_.access.certificate.empty() && options_.access.private_key.empty())) {
    throw text::InputError({}, "TLS is for --listen, which is not given");
  }
  if (options_.replace_within && options_.workers == 0) {
    throw text::InputError({}, "--replace-within is for workers, and there are none", "add --workers N");
  }
  if (!is_steered_ && !starts_workers) return;
  // The port is for this process and its children only.
  if (!listens) options_.access = {.token = random_token()};
  server_ = std::make_unique<Server>(options_.access, starts_workers || options_.viewed);
  if (listens) fmt::print(stderr, "listening on {}\n", server_->endpoint().text());
}

Host::~Host() = default;

ClientAccess Host::own_access() const {
  return {.endpoint = server_->local_endpoint(), .token = options_.access.token};
}

int Host::run(const run::OutputDirectory& out, const manifest::Manifest& manifest, run::Hooks hooks) {
  Resumption resumption(out.path(), manifest, options_.resume, options_.checkpoint_every);
  if (const std::optional<int> status = resumption.finished()) {
    if (!options_.start_workers) send_workers_home(manifest);
    return *status;
  }
  if (is_steered_) hooks.observers.push_back(activity_.get());
  resumption.join(hooks);
  return options_.workers == 0 ? run_embedded(out, resumption, std::move(hooks))
                               : run_on_workers(out, resumption, std::move(hooks));
}

void Host::send_workers_home(const manifest::Manifest& manifest) {
  if (!server_) return;
  WorkerPool pool(*server_, manifest, options_.workers);
  const auto deadline = WallClock::now() + std::min(options_.join_timeout, kLongestFarewell);
  while (!pool.admit() && !run::interrupted() && WallClock::now() < deadline) server_->idle(kJoinPoll);
  pool.dismiss({});
}

int Host::run_embedded(const run::OutputDirectory& out, Resumption& resumption, run::Hooks hooks) {
  const manifest::Manifest& manifest = resumption.manifest();
  if (server_) {
    const Server::Lock held = server_->lock();
    server_->close_door();
  }
  Conductor conductor(server_.get(), nullptr, resumption, *activity_, options_.speed, options_.paused);
  if (server_ || options_.speed != 0) hooks = steered_by(conductor, std::move(hooks));
  const std::unique_ptr<node::Shard> shard = run::embedded_shard(manifest, options_.threads);
  resumption.begin();
  return run::run_into(out, manifest, std::array{shard.get()}, std::move(hooks));
}

int Host::run_on_workers(const run::OutputDirectory& out, Resumption& resumption, run::Hooks hooks) {
  const manifest::Manifest& manifest = resumption.manifest();
  run::catch_interrupts();
  WorkerPool pool(*server_, manifest, options_.workers);
  Conductor conductor(server_.get(), &pool, resumption, *activity_, options_.speed, options_.paused);
  LocalWorkers children;
  if (!options_.start_workers)
    pool.announce = [](const std::string& news) { fmt::print(stderr, "{}\n", news); };
  const auto start_missing_children = [&] {
    for (std::size_t i = children.count(); options_.start_workers && i < options_.workers; ++i) {
      children.start(server_->local_endpoint(), options_.access.token, options_.threads, manifest.libraries);
    }
  };
  auto next_start = WallClock::now();
  const auto restart_children = [&] {
    if (WallClock::now() < next_start) return;
    start_missing_children();
    next_start = WallClock::now() + kRestartPeriod;
  };
  try {
    if (options_.replace_within) {
      pool.replace_within(*options_.replace_within, out.path());
      pool.on_dropped = [&](const std::string& name) { children.end(name); };
      pool.while_replacing = [&] {
        conductor.answer_commands();
        if (run::interrupted()) throw run::Halt(run::Ending::interrupted);
        if (conductor.stop_requested()) throw run::Halt(run::Ending::stopped);
        restart_children();
      };
    }
    start_missing_children();
    const std::size_t first_children = children.started();
    const auto deadline = WallClock::now() + options_.join_timeout;
    while (!pool.admit()) {
      conductor.answer_commands();
      if (run::interrupted() || conductor.stop_requested()) {
        fmt::print(stderr, "ended before the workers had joined, so there are no results\n");
        pool.dismiss({});
        return run::exit_status(
            {.ending = run::interrupted() ? run::Ending::interrupted : run::Ending::stopped});
      }
      if (options_.replace_within && children.started() < first_children + kMostFalseStarts) {
        restart_children();
      } else {
        children.check();
      }
      if (WallClock::now() >= deadline) {
        throw std::runtime_error(fmt::format("only {} of {} workers joined within {}", pool.names().size(),
                                             pool.size(), text::format_time(options_.join_timeout)));
      }
      server_->idle(kJoinPoll);
    }
    ClusterShards shards(manifest, pool.size(), [&](std::size_t index) { return pool.connection(index); });
    resumption.begin();
    const int status = run::run_into(out, manifest, shards.all(), steered_by(conductor, std::move(hooks)));
    pool.dismiss(conductor.error());
    return status;
  } catch (const std::exception& error) {
    pool.dismiss(error.what());
    throw;
  }
}

}  // namespace magpie::cluster
