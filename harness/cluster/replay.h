// Plays a finished run again, to any time and backwards too, under the commands of the Control call.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cluster/access.h"
#include "run/hooks.h"

namespace magpie::cluster {

class Server;

class Replay {
 public:
  /// Listens as `access` says, if its endpoint has a host.
  explicit Replay(ServerAccess access);
  ~Replay();
  Replay(const Replay&) = delete;
  Replay& operator=(const Replay&) = delete;

  struct Plan {
    TrueTime end;
    std::optional<TrueTime> open_at;  ///< Without it, the first violation or else the end.
    WallClock::time_point close_at = WallClock::time_point::max();
  };

  /// How this process can steer it.
  [[nodiscard]] ClientAccess own_access() const;
  /// Returns when it is stopped or interrupted, or at `close_at`. The observers see each stretch as often as
  /// it is played, and are started anew after each jump.
  void play(const manifest::Manifest& manifest, const Plan& plan, std::vector<run::Observer*> observers);

 private:
  std::string token_;
  std::unique_ptr<Server> server_;
};

}  // namespace magpie::cluster
