// Watches a worker from inside its process.
#pragma once

#include <cstddef>
#include <string>

#include "node/units.h"

namespace magpie::run {

class WorkerObserver {
 public:
  virtual ~WorkerObserver() = default;
  virtual void on_assigned(const std::string& run, std::size_t shard, std::size_t devices) = 0;
  /// `busy` is the wall time that the window took.
  virtual void on_window(TrueTime horizon, std::size_t records, Nanos busy) = 0;
};

}  // namespace magpie::run
