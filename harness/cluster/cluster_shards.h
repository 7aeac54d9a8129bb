// The shards of a run on workers: the sinks in this process, and a remote shard for each worker.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "cluster/remote_shard.h"
#include "shard/worker.h"

namespace magpie::cluster {

class ClusterShards {
 public:
  /// `connect` is given each worker's index.
  ClusterShards(const manifest::Manifest& manifest, std::size_t workers,
                const std::function<std::unique_ptr<Connection>(std::size_t)>& connect)
      : sinks_(sink_specs(manifest), 1) {
    for (std::size_t i = 0; i < workers; ++i)
      all_.push_back(&remote_.emplace_back(connect(i), manifest, Share(manifest, i, workers)));
  }

  [[nodiscard]] std::span<node::Shard* const> all() const { return all_; }

 private:
  node::Worker sinks_;
  std::deque<RemoteShard> remote_;
  std::vector<node::Shard*> all_{&sinks_};
};

}  // namespace magpie::cluster
