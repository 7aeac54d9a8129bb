#include "cluster/host.h"

#include <fmt/core.h>

#include <array>

#include "cluster/conductor.h"
#include "cluster/local_workers.h"
#include "cluster/server.h"
#include "cluster/worker_pool.h"
#include "node/worker.h"
#include "results/session.h"
#include "run/emulate.h"
#include "run/interrupt.h"

namespace magpie::cluster {
namespace {

constexpr std::chrono::milliseconds kJoinPoll{10};

run::Hooks steered_by(Conductor& conductor, run::Hooks hooks) {
  hooks.controls.push_back(&conductor);
  hooks.observers.push_back(&conductor);
  return hooks;
}

}  // namespace

Host::Host(HostOptions options) : options_(std::move(options)) {
  const bool listens = !options_.access.endpoint.host.empty();
  const bool starts_workers = options_.start_workers && options_.workers > 0;
  if (options_.paused && !listens) {
    throw text::InputError({}, "nothing could resume a run that starts --paused", "add --listen HOST:PORT");
  }
  if (!listens && !(options_.access.certificate.empty() && options_.access.private_key.empty())) {
    throw text::InputError({}, "TLS is for --listen, which is not given");
  }
  if (!listens && !starts_workers) return;
  // The port is for our own children only.
  if (!listens) options_.access = {.token = random_token()};
  server_ = std::make_unique<Server>(options_.access, starts_workers);
  if (listens) fmt::print(stderr, "listening on {}\n", server_->endpoint().text());
}

Host::~Host() = default;

int Host::run(const run::OutputDirectory& out, const manifest::Manifest& manifest, run::Hooks hooks) {
  return options_.workers == 0 ? run_embedded(out, manifest, std::move(hooks))
                               : run_on_workers(out, manifest, std::move(hooks));
}

int Host::run_embedded(const run::OutputDirectory& out, const manifest::Manifest& manifest,
                       run::Hooks hooks) {
  if (server_) {
    const Server::Lock held = server_->lock();
    server_->close_door();
  }
  Conductor conductor(server_.get(), nullptr, manifest.duration, options_.speed, options_.paused);
  if (server_ || options_.speed != 0) hooks = steered_by(conductor, std::move(hooks));
  node::Worker worker(run::device_specs(manifest), options_.threads);
  return run::run_into(out, manifest, std::array<node::Shard*, 1>{&worker}, std::move(hooks));
}

int Host::run_on_workers(const run::OutputDirectory& out, const manifest::Manifest& manifest,
                         run::Hooks hooks) {
  run::catch_interrupts();
  WorkerPool pool(*server_, manifest, options_.workers);
  Conductor conductor(server_.get(), &pool, manifest.duration, options_.speed, options_.paused);
  LocalWorkers children;
  if (!options_.start_workers)
    pool.announce = [](const std::string& news) { fmt::print(stderr, "{}\n", news); };
  try {
    for (std::size_t i = 0; options_.start_workers && i < options_.workers; ++i) {
      children.start(server_->local_endpoint(), options_.access.token, options_.threads, manifest.libraries);
    }
    const auto deadline = WallClock::now() + options_.join_timeout;
    while (!pool.admit()) {
      conductor.answer_commands();
      if (run::interrupted() || conductor.stop_requested()) {
        fmt::print(stderr, "ended before the workers had joined, so there are no results\n");
        pool.dismiss({});
        return run::exit_status(
            {.ending = run::interrupted() ? run::Ending::interrupted : run::Ending::stopped});
      }
      children.check();
      if (WallClock::now() >= deadline) {
        throw std::runtime_error(fmt::format("only {} of {} workers joined within {}", pool.names().size(),
                                             pool.size(), text::format_time(options_.join_timeout)));
      }
      server_->idle(kJoinPoll);
    }
    const int status = run::run_into(out, manifest, pool.shards(), steered_by(conductor, std::move(hooks)));
    pool.dismiss(conductor.error());
    return status;
  } catch (const std::exception& error) {
    pool.dismiss(error.what());
    throw;
  }
}

}  // namespace magpie::cluster
