// The workers of one run, as the medium sees them: admitted one by one, then each a Shard.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cluster/server.h"
#include "manifest/manifest.h"
#include "node/messages.h"

namespace magpie::cluster {

class WorkerPool {
 public:
  WorkerPool(Server& server, const manifest::Manifest& manifest, std::size_t size);
  ~WorkerPool();
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  /// Moves each worker that is joining one step on, and returns whether all are ready. One that is refused
  /// or lost before then only leaves its place to the next.
  bool admit();
  /// Called for each worker that is admitted or refused.
  std::function<void(const std::string&)> announce = [](const std::string&) {};

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] std::vector<std::string> names() const;
  /// The wall time spent waiting for each one's answers.
  [[nodiscard]] std::vector<Nanos> waits() const;
  /// Once all are ready. Their calls throw std::runtime_error, naming the worker at fault.
  [[nodiscard]] std::vector<node::Shard*> shards();
  /// Throws likewise, for a worker that was lost while nobody waited for it.
  void check();
  /// With no `error`, tells the workers that the run ended in good order.
  void dismiss(const std::string& error);

 private:
  class RemoteShard;
  struct Place {
    std::shared_ptr<WorkerLink> link;
    bool ready = false;
    Nanos waited{};
  };

  void take_join_step(const std::shared_ptr<WorkerLink>& link);
  void assign(const std::shared_ptr<WorkerLink>& link, const v1::Hello& hello);
  void refuse(WorkerLink& link, const std::string& reason);

  // With the server's lock held.
  const v1::WorkerMessage& await(std::size_t index);
  void check_all();
  [[noreturn]] void blame(std::size_t index, const std::string& fault);

  Server& server_;
  std::string manifest_yaml_;
  std::uint16_t last_device_;
  std::vector<Place> places_;
  std::string failure_;  ///< The first. After it, nobody else is asked anything, or blamed.
  std::vector<std::unique_ptr<RemoteShard>> shards_;
};

}  // namespace magpie::cluster
