// Which reporters can reach a sink on the main radio, by the site alone: fading, and faults other than moves,
// are left out.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "manifest/manifest.h"
#include "medium/topology.h"

namespace magpie::checker {

class Reach {
 public:
  explicit Reach(const manifest::Manifest& manifest);

  [[nodiscard]] const std::vector<NodeId>& sinks() const { return sinks_; }
  [[nodiscard]] bool reaches(NodeId from, NodeId to, TrueTime time) const {
    return topology_.reaches(from, to, node::Radio::main, time);
  }
  /// In one hop.
  [[nodiscard]] bool reaches_a_sink(NodeId reporter, TrueTime time) const {
    return std::any_of(sinks_.begin(), sinks_.end(),
                       [&](NodeId sink) { return reaches(reporter, sink, time); });
  }
  /// Whether its links to the sinks never change: nobody moves, and none was measured over time.
  [[nodiscard]] bool has_fixed_links(NodeId reporter) const;
  void follow_moves(const std::vector<manifest::Fault>& faults) {
    topology_.follow_moves(faults);
    paths_time_.reset();
  }

  /// The reporter has had a part in relaying a reading. So can every other that runs the same firmware.
  void note_relaying(NodeId reporter);
  /// Over reporters whose firmware has been seen to relay.
  [[nodiscard]] bool reaches_through_relays(NodeId reporter, TrueTime time) const;
  /// By ID, the sinks and those reporters that have a path to one, over links that are `usable` and lead to
  /// such a reporter or a sink. Empty while nothing has been relayed.
  [[nodiscard]] std::vector<bool> relay_paths(
      const std::function<bool(NodeId from, NodeId to)>& usable) const;

  void archive(auto& archive) {
    archive(relaying_);
    paths_time_.reset();
  }

 private:
  medium::Topology topology_;
  std::vector<NodeId> sinks_;
  bool measured_over_time_;
  std::vector<NodeId> firmware_;     ///< By ID: the first device that runs the same.
  std::vector<bool> relaying_;       ///< By the ID that `firmware_` gives.
  mutable std::vector<bool> paths_;  ///< As last worked out.
  mutable std::optional<TrueTime> paths_time_;
};

}  // namespace magpie::checker
