#include "magpie/membership_rules.h"

#include <fmt/core.h>

namespace magpie::protocols {
namespace {

std::uint64_t slot_claim(const core::Status& status) {
  if (status.slot == 0) return 0;
  return std::uint64_t{status.issuer.value} << 32U | std::uint64_t{status.epoch.value} << 16U | status.slot;
}

/// A new edge has the reporter at one end, so any new cycle passes through it.
bool on_cycle(NodeId reporter, const checker::Truth& truth, const checker::DevicePromises& promises) {
  NodeId above = truth.confirmed_parent(reporter);
  for (std::size_t steps = 0; above != NodeId{} && above != reporter && steps < truth.size(); ++steps) {
    if (!promises[above].forest) return false;
    above = truth.confirmed_parent(above);
  }
  return above == reporter;
}

}  // namespace

void MembershipRules::check(TrueTime time, NodeId reporter, const core::Status& before,
                            const checker::Truth& truth, checker::Violations& violations) {
  const core::Status& after = truth[reporter].status;
  const checker::Promises& promised = promises_[reporter];
  const bool edges_changed = after.parent != before.parent || after.children != before.children;
  if (promised.forest && edges_changed && on_cycle(reporter, truth, promises_)) {
    violations.add({checker::Rule::forest, time, reporter,
                    fmt::format("is its own ancestor, through its parent {}", after.parent.value)});
  }
  if (promised.unique_slots) check_slot(time, reporter, before, after, violations);
  const bool could_not_keep = !after.epoch.exists() && flash_refuses_[reporter.value];
  if (promised.epoch_order && !could_not_keep && before.epoch.newer_than(after.epoch)) {
    if (pardons_[reporter.value] > 0) {
      --pardons_[reporter.value];
    } else {
      violations.add({checker::Rule::epoch_order, time, reporter,
                      fmt::format("went back from epoch {} to {}", before.epoch.value, after.epoch.value)});
    }
  }
}

void MembershipRules::check_slot(TrueTime time, NodeId reporter, const core::Status& before,
                                 const core::Status& after, checker::Violations& violations) {
  const std::uint64_t claim = slot_claim(after);
  if (claim == slot_claim(before)) return;
  claims_.erase({slot_claim(before), reporter});
  if (claim == 0) return;
  const auto holder = claims_.lower_bound({claim, NodeId{}});
  if (holder != claims_.end() && holder->first == claim) {
    violations.add({checker::Rule::unique_slots, time, reporter,
                    fmt::format("took slot {} in epoch {} of root {}, which reporter {} holds", after.slot,
                                after.epoch.value, after.issuer.value, holder->second.value)});
  }
  claims_.emplace(claim, reporter);
}

}  // namespace magpie::protocols
