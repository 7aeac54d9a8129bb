#include "run/shard_set.h"

#include <algorithm>
#include <iterator>

#include "node/archive.h"

namespace magpie::run {

ShardSet::ShardSet(std::span<node::Shard* const> shards) {
  for (node::Shard* shard : shards) members_.push_back({.shard = shard, .remote = shard->is_remote()});
  has_remote_ = std::ranges::any_of(members_, &Member::remote);
}

void ShardSet::give(const node::Input& input) {
  Member& member = members_[node::shard_of(input.device, members_.size())];
  member.grant.inputs.push_back(input);
  member.next_event = std::min(member.next_event, input.time);
}

TrueTime ShardSet::next_event() const {
  TrueTime next = visited_ < order_.places.size() ? order_.places[visited_].time : kEndOfTime;
  for (const Member& member : members_) next = std::min(next, member.next_event);
  return next;
}

void ShardSet::drop_visited() {
  spare_.clear();
  for (; visited_ < order_.places.size(); ++visited_)
    spare_.push_back(report_.records[order_.places[visited_].index]);
  report_.records.swap(spare_);
  order_.places.clear();
  visited_ = 0;
}

void ShardSet::gather(TrueTime horizon, TrueTime quiet_until) {
  const auto is_due = [&](const Member& member) { return member.next_event < horizon; };
  if (std::none_of(members_.begin(), members_.end(), is_due)) return;
  drop_visited();
  // Shards that would soon need a round trip of their own share this one.
  const TrueTime soon = horizon + std::max(Nanos{}, quiet_until - horizon) / 3;
  for (Member& member : members_) {
    member.granted = member.next_event < (member.remote ? soon : horizon);
    if (!member.granted) continue;
    member.grant.horizon = horizon;
    if (member.remote) member.grant.quiet_until = promised_ = std::max(promised_, quiet_until);
    member.shard->grant(member.grant);
  }
  for (Member& member : members_) {
    if (!member.granted) continue;
    report_.next_event = kEndOfTime;
    member.shard->collect(report_);
    member.next_event = report_.next_event;
    member.grant.inputs.clear();
  }
  order_.sort(report_.records);
}

void ShardSet::while_waiting(const std::function<bool()>& work) const {
  for (const Member& member : members_) member.shard->while_waiting(work);
}

bool ShardSet::runs_ahead() const {
  return std::any_of(members_.begin(), members_.end(),
                     [](const Member& member) { return member.shard->runs_ahead(); });
}

void ShardSet::expect_snapshot(TrueTime time) const {
  for (const Member& member : members_) member.shard->expect_snapshot(time);
}

std::vector<node::DeviceSnapshot> ShardSet::snapshot(TrueTime time, std::size_t devices) const {
  std::vector<node::DeviceSnapshot> all(devices);
  for (const Member& member : members_) {
    for (const node::DeviceSnapshot& meters : member.shard->snapshot(time))
      all.at(meters.device.value) = meters;
  }
  return all;
}

bool ShardSet::can_save() const {
  return std::all_of(members_.begin(), members_.end(),
                     [](const Member& member) { return member.shard->can_save(); });
}

std::vector<node::DeviceState> ShardSet::save(TrueTime time) {
  std::vector<node::DeviceState> all;
  for (Member& member : members_) {
    member.grant.horizon = time;
    member.shard->grant(member.grant);
    member.grant.inputs.clear();
    std::ranges::move(member.shard->save(time), std::back_inserter(all));
  }
  return all;
}

void ShardSet::restore(TrueTime time, const std::vector<node::DeviceState>& states) {
  std::vector<std::vector<node::DeviceState>> shares(members_.size());
  for (const node::DeviceState& state : states)
    shares[node::shard_of(state.device, shares.size())].push_back(state);
  for (std::size_t i = 0; i < shares.size(); ++i) members_[i].shard->restore(time, shares[i]);
}

void ShardSet::archive(node::Archive& archive) {
  TrueTime next = next_event();
  archive(next);
  for (Member& member : members_) {
    if (archive.restoring()) member.next_event = next;
  }
}

}  // namespace magpie::run
