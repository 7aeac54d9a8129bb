// The worker's end of the wire: it turns the medium's requests into calls on a shard.
#pragma once

#include "cluster/pieces.h"
#include "run/worker_observer.h"

namespace magpie::cluster {

class ShardService {
 public:
  /// `observer` may be null.
  ShardService(node::Shard& shard, run::WorkerObserver* observer) : shard_(shard), observer_(observer) {}

  /// Throws Malformed, or whatever the shard throws.
  Answer answer(const Request& request);

 private:
  void run(const v1::Grant& grant);
  Answer run_and_report(const v1::Grant& grant);

  node::Shard& shard_;
  run::WorkerObserver* observer_;
  node::Grant grant_;
  node::Report report_;
};

}  // namespace magpie::cluster
