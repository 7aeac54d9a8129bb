// The merge forest, as the reporters' Status shows it. The functions are declared where observers find them.
#include <algorithm>
#include <optional>

#include "checker/schedule.h"

namespace magpie::checker {

NodeId Truth::confirmed_parent(NodeId child) const {
  const NodeId parent = (*this)[child].status.parent;
  if (is_sink(child) || is_sink(parent)) return {};
  const auto& listed = (*this)[parent].status.children;
  return std::find(listed.begin(), listed.end(), child) == listed.end() ? NodeId{} : parent;
}

bool hangs_from_a_sink(const Truth& truth, NodeId reporter) {
  const NodeId parent = truth[reporter].status.parent;
  if (parent.value >= truth.size() || !truth.is_sink(parent)) return false;
  const auto& listed = truth[parent].status.children;
  return std::find(listed.begin(), listed.end(), reporter) != listed.end();
}

ForestShape forest_shape(const Truth& truth) {
  ForestShape shape;
  std::vector<std::optional<std::size_t>> depths(truth.size());
  std::vector<NodeId> path;
  bool sinks_are_a_root = false;
  for (std::uint16_t id = 1; id <= truth.reporters(); ++id) {
    const bool below_a_sink = hangs_from_a_sink(truth, {id});
    sinks_are_a_root = sinks_are_a_root || below_a_sink;
    ++(truth.confirmed_parent({id}) == NodeId{} && !below_a_sink ? shape.components : shape.edges);
    NodeId top{id};
    // Marking the way up also ends the walk on a cycle, which the forest rule reports.
    for (; top != NodeId{} && !depths[top.value]; top = truth.confirmed_parent(top)) {
      depths[top.value] = 0;
      path.push_back(top);
    }
    std::size_t depth =
        top == NodeId{} ? (hangs_from_a_sink(truth, path.back()) ? 1 : 0) : depths[top.value].value_or(0) + 1;
    for (; !path.empty(); ++depth) {
      depths[path.back().value] = depth;
      shape.depth = std::max(shape.depth, depth);
      path.pop_back();
    }
  }
  if (sinks_are_a_root) ++shape.components;
  return shape;
}

}  // namespace magpie::checker
