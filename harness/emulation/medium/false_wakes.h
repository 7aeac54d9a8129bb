// When noise looks like a wake-up frame, and to whom.
#pragma once

#include <optional>
#include <vector>

#include "node/random.h"
#include "node/units.h"

namespace magpie::medium {

/// A Poisson process of `rate_hz` at each of `devices`. It strikes only those that are listening.
struct FalseWakeSource {
  TrueTime from;
  TrueTime until = kEndOfTime;
  std::vector<NodeId> devices;
  double rate_hz = 0;
  Random random{0, 0, ""};
  std::optional<std::size_t> fault;  ///< Its index in the manifest.

  void archive(auto& archive) { archive(from, until, devices, rate_hz, random, fault); }
};

class FalseWakes {
 public:
  void add(FalseWakeSource source);
  void lift(std::size_t fault, TrueTime time);
  [[nodiscard]] TrueTime next() const { return next_; }
  /// The device that `next()` is for. Moves on to the one after.
  NodeId take();

  void archive(auto& archive) { archive(sources_, next_); }

 private:
  void find_next();

  std::vector<FalseWakeSource> sources_;  ///< `from` is each one's next instant.
  TrueTime next_ = kEndOfTime;
};

}  // namespace magpie::medium
