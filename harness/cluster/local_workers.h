// Worker processes on this machine, for `magpie run --workers N`.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>
#include <vector>

#include "cluster/access.h"
#include "manifest/own_firmware.h"

namespace magpie::cluster {

/// None outlives this object: one that has not left of its own accord is killed.
class LocalWorkers {
 public:
  LocalWorkers() = default;
  ~LocalWorkers();
  LocalWorkers(const LocalWorkers&) = delete;
  LocalWorkers& operator=(const LocalWorkers&) = delete;

  void start(const Endpoint& medium, const std::string& token, unsigned threads,
             const manifest::Libraries& libraries = {});
  /// Throws std::runtime_error if one has ended.
  void check();
  /// Kills the one that has this name at the medium, if any has.
  void end(const std::string& name);
  /// How many have not ended.
  std::size_t count();
  [[nodiscard]] std::size_t started() const { return started_; }

 private:
  /// Returns one that has ended, or zero.
  pid_t reap();

  std::vector<pid_t> running_;
  std::size_t started_ = 0;
};

}  // namespace magpie::cluster
