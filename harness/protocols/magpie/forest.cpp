// The merge forest, as the reporters' Status shows it. Both functions are declared where observers find them.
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

ForestShape forest_shape(const Truth& truth) {
  ForestShape shape;
  std::vector<std::optional<std::size_t>> depths(truth.size());
  std::vector<NodeId> path;
  for (std::uint16_t id = 1; id <= truth.reporters(); ++id) {
    ++(truth.confirmed_parent({id}) == NodeId{} ? shape.components : shape.edges);
    NodeId top{id};
    // Marking the way up also ends the walk on a cycle, which the forest rule reports.
    for (; top != NodeId{} && !depths[top.value]; top = truth.confirmed_parent(top)) {
      depths[top.value] = 0;
      path.push_back(top);
    }
    for (std::size_t depth = top == NodeId{} ? 0 : depths[top.value].value_or(0) + 1; !path.empty();
         ++depth) {
      depths[path.back().value] = depth;
      shape.depth = std::max(shape.depth, depth);
      path.pop_back();
    }
  }
  return shape;
}

}  // namespace magpie::checker
