#include "run/shard_set.h"

#include <algorithm>

namespace magpie::run {

ShardSet::ShardSet(std::span<node::Shard* const> shards) {
  for (node::Shard* shard : shards) members_.push_back({.shard = shard});
}

void ShardSet::give(const node::Input& input) {
  Member& member = members_[node::shard_of(input.device, members_.size())];
  member.grant.inputs.push_back(input);
  member.next_event = std::min(member.next_event, input.time);
}

TrueTime ShardSet::next_event() const {
  TrueTime next = kEndOfTime;
  for (const Member& member : members_) next = std::min(next, member.next_event);
  return next;
}

void ShardSet::gather(TrueTime horizon) {
  report_.records.clear();
  order_.clear();
  for (Member& member : members_) {
    if (member.next_event >= horizon) continue;
    member.grant.horizon = horizon;
    member.shard->grant(member.grant);
  }
  for (Member& member : members_) {
    if (member.next_event >= horizon) continue;
    report_.next_event = kEndOfTime;
    member.shard->collect(report_);
    member.next_event = report_.next_event;
    member.grant.inputs.clear();
  }

  // Sorting small keys that end in the index is stable, and unlike std::stable_sort allocates nothing.
  for (const node::Record& record : report_.records) {
    order_.push_back({record.time, record.device, static_cast<std::uint32_t>(order_.size())});
  }
  if (!std::is_sorted(order_.begin(), order_.end())) std::sort(order_.begin(), order_.end());
}

std::vector<node::DeviceSnapshot> ShardSet::snapshot(TrueTime time, std::size_t devices) const {
  std::vector<node::DeviceSnapshot> all(devices);
  for (const Member& member : members_) {
    for (const node::DeviceSnapshot& meters : member.shard->snapshot(time))
      all.at(meters.device.value) = meters;
  }
  return all;
}

}  // namespace magpie::run
