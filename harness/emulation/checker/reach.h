// Which sinks a reporter's main radio reaches, by the site alone: faults and fading are left out.
#pragma once

#include <algorithm>
#include <vector>

#include "manifest/manifest.h"
#include "medium/topology.h"

namespace magpie::checker {

class Reach {
 public:
  explicit Reach(const manifest::Manifest& manifest) : topology_(manifest) {
    for (std::size_t i = 0; i < manifest.sink_count(); ++i) sinks_.push_back(manifest.sink_id(i));
  }

  [[nodiscard]] const std::vector<NodeId>& sinks() const { return sinks_; }
  [[nodiscard]] bool reaches(NodeId from, NodeId to, TrueTime time) const {
    return topology_.reaches(from, to, node::Radio::main, time);
  }
  [[nodiscard]] bool reaches_a_sink(NodeId reporter, TrueTime time) const {
    return std::any_of(sinks_.begin(), sinks_.end(),
                       [&](NodeId sink) { return reaches(reporter, sink, time); });
  }

 private:
  medium::Topology topology_;
  std::vector<NodeId> sinks_;
};

}  // namespace magpie::checker
