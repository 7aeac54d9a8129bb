#include "run/shard_set.h"

#include <algorithm>
#include <iterator>
#include <stdexcept>

namespace magpie::run {

ShardSet::ShardSet(std::span<node::Shard* const> shards, std::size_t devices) {
  for (node::Shard* shard : shards)
    members_.push_back({.shard = shard, .grant = {.eager = shard->is_remote()}});
  std::stable_partition(members_.begin(), members_.end(),
                        [](const Member& member) { return !member.shard->is_remote(); });
  for (std::size_t id = 0; id < devices; ++id) {
    const auto host = std::ranges::find_if(members_, [id](const Member& member) {
      return member.shard->hosts({static_cast<std::uint16_t>(id)});
    });
    if (host == members_.end()) throw std::invalid_argument("no shard hosts device " + std::to_string(id));
    hosts_.push_back(host - members_.begin());
  }
}

void ShardSet::give(const node::Input& input) {
  Member& member = members_[hosts_[input.device.value]];
  member.grant.inputs.push_back(input);
  member.next_event = std::min(member.next_event, input.time);
}

TrueTime ShardSet::next_event() const {
  TrueTime next = records_.next();
  for (const Member& member : members_) next = std::min(next, member.next_event);
  return next;
}

bool ShardSet::is_due(TrueTime horizon) const {
  return std::ranges::any_of(members_,
                             [horizon](const Member& member) { return member.next_event < horizon; });
}

void ShardSet::run(const node::Limits& limits) {
  const auto due = [&](const Member& member) { return member.next_event < limits.horizon; };
  // An earlier grant may have taken a shard far enough.
  for (Member& member : members_) {
    if (due(member)) collect(member);
  }
  // A round trip is put off until it is needed, when it gains most. Every remote shard with work then shares
  // it.
  const bool needs_trip =
      std::ranges::any_of(members_, [&](const Member& member) { return member.grant.eager && due(member); });
  for (Member& member : members_) {
    const bool shares_trip =
        needs_trip && member.grant.eager && !member.at_work && member.next_event < limits.lead;
    if (due(member) || shares_trip) grant(member, limits);
  }
  for (Member& member : members_) {
    if (due(member)) collect(member);
  }
}

void ShardSet::grant(Member& member, const node::Limits& limits) {
  promised_ = std::max(promised_, limits.lead);
  member.grant.limits = limits;
  member.shard->grant(member.grant);
  member.grant.inputs.clear();
  member.at_work = true;
}

void ShardSet::collect(Member& member) {
  if (!member.at_work) return;
  member.at_work = false;
  report_.records.clear();
  member.shard->collect(report_);
  for (const node::Record& record : report_.records) records_.push(record);
  member.next_event = report_.next_event;
  for (const node::Input& input : member.grant.inputs)
    member.next_event = std::min(member.next_event, input.time);
}

std::vector<node::DeviceSnapshot> ShardSet::snapshot(TrueTime time) {
  std::vector<node::DeviceSnapshot> all(hosts_.size());
  for (Member& member : members_) {
    collect(member);
    for (const node::DeviceSnapshot& meters : member.shard->snapshot(time))
      all.at(meters.device.value) = meters;
  }
  return all;
}

bool ShardSet::can_save() const {
  return std::ranges::all_of(members_, [](const Member& member) { return member.shard->can_save(); });
}

std::vector<node::DeviceState> ShardSet::save(TrueTime time) {
  std::vector<node::DeviceState> all;
  for (Member& member : members_) {
    collect(member);
    // The inputs that wait here belong to the devices' states.
    grant(member, {.horizon = time});
    collect(member);
    std::ranges::move(member.shard->save(time), std::back_inserter(all));
  }
  return all;
}

void ShardSet::restore(TrueTime time, const std::vector<node::DeviceState>& states) {
  std::vector<std::vector<node::DeviceState>> shares(members_.size());
  for (const node::DeviceState& state : states) shares[hosts_.at(state.device.value)].push_back(state);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    members_[i].shard->restore(shares[i]);
    members_[i].next_event = time;
  }
}

}  // namespace magpie::run
