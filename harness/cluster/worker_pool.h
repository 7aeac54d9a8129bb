// The workers of one run, as the medium sees them: admitted one by one, then each a connection to a shard.
#pragma once

#include <exception>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cluster/remote_shard.h"
#include "cluster/request_log.h"
#include "cluster/server.h"
#include "manifest/manifest.h"

namespace magpie::cluster {

class WorkerPool {
 public:
  WorkerPool(Server& server, const manifest::Manifest& manifest, std::size_t size);
  ~WorkerPool();
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  /// From now on a lost worker does not end the run, if another joins within `limit`. That one is sent all
  /// that the first was, which is kept in `folder`. Workers that come early wait as spares.
  void replace_within(Nanos limit, const std::filesystem::path& folder);
  /// Called with the name of each worker that is given up on.
  std::function<void(const std::string&)> on_dropped = [](const std::string&) {};
  /// Called often, without the server's lock, until a lost worker's replacement has caught up. It may throw.
  std::function<void()> while_replacing = [] {};

  /// Moves each worker that is joining one step on, and returns whether all are ready. One that is refused
  /// or lost before then only leaves its place to the next.
  bool admit();
  /// Called for each worker that is admitted or refused.
  std::function<void(const std::string&)> announce = [](const std::string&) {};

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] std::vector<std::string> names() const;
  /// The wall time spent waiting for each one's answers.
  [[nodiscard]] std::vector<Nanos> waits() const;
  /// Once all are ready. Its calls throw std::runtime_error, naming the worker at fault.
  [[nodiscard]] std::unique_ptr<Connection> connection(std::size_t index);
  /// Replaces, or throws likewise for, a worker that was lost while nobody waited for it.
  void check();
  /// With no `error`, tells the workers that the run ended in good order.
  void dismiss(const std::string& error);

 private:
  class PlaceConnection;
  struct Place {
    std::shared_ptr<WorkerLink> link;
    bool ready = false;
    Nanos waited{};
    Request request;  ///< The latest.
    bool unanswered = false;
    std::unique_ptr<RequestLog> log;  ///< Of those that were answered.
    int losses = 0;                   ///< Since the last answer.
  };

  // All of these need the server's lock.
  void take_join_steps();
  void take_join_step(const std::shared_ptr<WorkerLink>& link);
  void assign(const std::shared_ptr<WorkerLink>& link, const v1::Hello& hello);
  void drop(WorkerLink& link, const grpc::Status& status);
  void refuse(WorkerLink& link, const std::string& reason);

  Answer await(std::size_t index, Server::Lock& held);
  void check_all(Server::Lock& held);
  /// Returns once the place has a worker that can be relied on, and that has been asked what is unanswered.
  void mend(std::size_t index, Server::Lock& held);
  void await_replacement(std::size_t index, const std::string& loss, Server::Lock& held);
  /// Stops early if the worker is in trouble.
  void replay(std::size_t index, Server::Lock& held);
  void bide(Server::Lock& held);
  [[nodiscard]] std::string accusation(std::size_t index, const std::string& fault) const;
  [[noreturn]] void fail(const std::string& reason);

  Server& server_;
  std::string manifest_yaml_;
  std::vector<Place> places_;
  std::optional<Nanos> replace_within_;
  bool running_ = false;
  std::exception_ptr failure_;  ///< The first. After it, nobody else is asked anything, or blamed.
};

}  // namespace magpie::cluster
