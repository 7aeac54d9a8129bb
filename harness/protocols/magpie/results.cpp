#include "magpie/results.h"

#include <fmt/core.h>

#include <algorithm>

#include "magpie/cycle_setter.h"

namespace magpie::protocols {
namespace {

using run::counted;
using run::readable_time;

std::string formation_line(const run::Result& result) {
  if (!result.formation) {
    return fmt::format("not completed: {} in {}", counted(result.service.reporters.size(), "reporter"),
                       counted(result.forest.components, "component"));
  }
  return fmt::format(
      "after {}{}{}", readable_time(to_seconds(result.formation->time)),
      result.has_tree() ? ", with " + counted(result.formation->edges, "edge") : "",
      result.cycle > Nanos{} ? "; the cycle is " + readable_time(to_seconds(result.cycle)) : "");
}

}  // namespace

run::SummaryRows MagpieResults::rows(const manifest::Manifest& manifest, const run::Result& result) const {
  run::SummaryRows rows;
  const bool forms = !std::ranges::all_of(manifest.devices, &manifest::Device::runs_other_firmware);
  if ((forms && result.has_tree()) || result.formation)
    rows.emplace_back("Formation", formation_line(result));
  if (const auto setter = cycle_setter(manifest, result); setter && setter->stands_out()) {
    rows.emplace_back("Cycle", fmt::format("set by device {}, which needs {}; the median device needs {}",
                                           setter->device.value, readable_time(to_seconds(setter->needs)),
                                           readable_time(to_seconds(setter->median_needs))));
  }
  if (result.formation && result.formation->edges > 0 && result.forest.components > 1)
    rows.emplace_back("Tree",
                      fmt::format("in {} at the end", counted(result.forest.components, "component")));
  if (const auto ratio = result.delivery_ratio()) {
    rows.emplace_back("Delivered",
                      fmt::format("{} of {} ({})", result.slots.delivered,
                                  counted(result.slots.opportunities, "slot"), run::percent(*ratio)));
  }
  if (result.slots.lost.total() > 0)
    rows.emplace_back("Lost", run::ranked(result.slots.lost.counts, checker::kCauseNames));
  if (const auto& error = result.clock_errors.size) {
    rows.emplace_back(
        "Clocks", fmt::format("a packet is {} from its window's middle at the median, {} at most",
                              readable_time(to_seconds(error->p50)), readable_time(to_seconds(error->max))));
  }
  return rows;
}

std::optional<std::string> MagpieResults::cost_of(const faults::Outcome& fault,
                                                  const run::Result& result) const {
  if (!result.has_slots()) return {};
  return counted(fault.lost.total(), "slot") + " lost";
}

std::optional<std::string> MagpieResults::progress(const checker::Checker& checker) const {
  const checker::ForestShape forest = checker.forest();
  if (forest.edges == 0 || checker.readings().delivered > 0) return {};
  return fmt::format("forming, {} components", forest.components);
}

std::optional<std::string> MagpieResults::why_not_whole(const manifest::Manifest& manifest,
                                                        const run::Result& result) const {
  const auto status_of = [&](std::size_t id) -> const core::Status& {
    return result.devices[id].truth.status;
  };
  // Other firmware need join neither the tree nor the slot map.
  std::vector<std::size_t> members;
  std::size_t trees = result.forest.components;
  for (std::size_t id = 1; id <= manifest.reporters; ++id) {
    if (!manifest.devices[id].runs_other_firmware()) {
      members.push_back(id);
    } else if (status_of(id).parent == NodeId{} && status_of(id).children == core::Status{}.children) {
      --trees;
    }
  }
  const checker::Promises& promises = result.promises;
  if (promises.forest && !members.empty() && trees != 1)
    return fmt::format("the reporters are in {} trees", trees);
  // Without a tree, each sink may have a schedule of its own.
  if (!promises.unique_slots || (!promises.forest && manifest.sink_count() > 1)) return {};
  for (const std::size_t id : members) {
    const core::Status& first = status_of(members.front());
    if (status_of(id).epoch != first.epoch || status_of(id).issuer != first.issuer)
      return fmt::format("reporters {} and {} follow different slot maps", members.front(), id);
  }
  return {};
}

}  // namespace magpie::protocols
