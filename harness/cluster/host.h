// Hosts a run in any layout: embedded, with local worker processes, or with workers on other hosts.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "cluster/access.h"
#include "manifest/manifest.h"
#include "results/output.h"
#include "run/hooks.h"

namespace magpie::cluster {

struct HostOptions {
  ServerAccess access;      ///< With no host in its endpoint, nobody can join or control from outside.
  std::size_t workers = 0;  ///< With none, the devices run in this process.
  bool start_workers = false;
  unsigned threads = 1;  ///< For the devices of this process, or of each worker that it starts.
  bool viewed = false;   ///< The live view steers it, through a port of its own on loopback.
  double speed = 0;
  bool paused = false;
  Nanos join_timeout = std::chrono::minutes{10};
  std::optional<Nanos> replace_within;  ///< Without it, a lost worker ends the run.
  bool resume = false;                  ///< Goes on with the run whose checkpoint is in the results folder.
  Nanos checkpoint_every = std::chrono::seconds{20};  ///< Of wall time.
};

class Activity;
class Resumption;
class Server;

class Host {
 public:
  /// Starts listening, so that a port that is taken is refused before any result is touched.
  explicit Host(HostOptions options);
  ~Host();
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;

  /// How this process can steer a run that is `viewed`.
  [[nodiscard]] ClientAccess own_access() const;
  /// Once. Like run::run_into, it returns the exit status.
  int run(const run::OutputDirectory& out, const manifest::Manifest& manifest, run::Hooks hooks);

 private:
  /// Those that a scheduler started along with this medium would otherwise wait out their join timeout.
  void send_workers_home(const manifest::Manifest& manifest);
  int run_embedded(const run::OutputDirectory& out, Resumption& resumption, run::Hooks hooks);
  int run_on_workers(const run::OutputDirectory& out, Resumption& resumption, run::Hooks hooks);

  HostOptions options_;
  std::unique_ptr<Server> server_;
  std::unique_ptr<Activity> activity_;
  bool is_steered_;
};

}  // namespace magpie::cluster
