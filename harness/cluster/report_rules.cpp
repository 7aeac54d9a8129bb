#include "cluster/report_rules.h"

#include <algorithm>
#include <utility>

#include "cluster/wire.h"

namespace magpie::cluster {
namespace {

/// Past any store's life under the largest harvest, and small enough to add up over every device.
constexpr Energy kMostEnergy{__int128{1} << 108U};
constexpr core::Duration kLongestCycle = core::seconds(1'000'000'000);

template <typename Phase>
bool runs_backwards(const node::Record& record) {
  const auto* phase = std::get_if<Phase>(&record.what);
  return phase != nullptr && (phase->start < record.time || phase->end < phase->start);
}

bool is_impossible(const core::Status& status, NodeId last) {
  const NodeId highest_child = *std::max_element(status.children.begin(), status.children.end());
  return std::max({status.root, status.parent, status.issuer, highest_child}) > last ||
         status.cycle < core::Duration{} || status.cycle > kLongestCycle;
}

bool has_absurd_energy(const node::DeviceSnapshot& meters) {
  const auto is_absurd = [](Energy energy) {
    return energy > kMostEnergy || energy < Energy{} - kMostEnergy;
  };
  const std::array totals{meters.harvested, meters.leaked, meters.spilled, meters.stored_delta};
  return std::ranges::any_of(totals, is_absurd) || std::ranges::any_of(meters.consumed, is_absurd);
}

}  // namespace

void ReportRules::note(const node::Limits& limits) {
  earlier_horizon_ = std::exchange(horizon_, limits.horizon);
  lead_ = std::max(limits.horizon, limits.lead);
}

void ReportRules::check(std::span<const node::Record> records, TrueTime next_event) const {
  if (next_event < horizon_) throw Malformed("a next event in the past");
  for (const node::Record& record : records) {
    if (!share_.has(record.device)) throw Malformed("a record of a device that it does not host");
    if (record.time < earlier_horizon_ || record.time >= lead_)
      throw Malformed("a record from outside its window");
    if (runs_backwards<node::record::Transmit>(record) || runs_backwards<node::record::Receive>(record)) {
      throw Malformed("a radio phase that runs backwards");
    }
    const auto* change = std::get_if<node::record::StatusChange>(&record.what);
    if (change != nullptr && is_impossible(change->status, last_)) throw Malformed("an impossible status");
    const auto* delivery = std::get_if<node::record::Delivered>(&record.what);
    if (delivery != nullptr && delivery->reception.source > last_) {
      throw Malformed("a delivery from a device that does not exist");
    }
  }
}

void ReportRules::check(std::span<const node::DeviceSnapshot> snapshots) const {
  if (!std::ranges::equal(snapshots, share_.devices(), {}, &node::DeviceSnapshot::device))
    throw Malformed("the meters of other devices than it hosts");
  if (std::ranges::any_of(snapshots, has_absurd_energy)) throw Malformed("an energy out of range");
}

void ReportRules::check(std::span<const node::DeviceState> states) const {
  if (!std::ranges::equal(states, share_.devices(), {}, &node::DeviceState::device))
    throw Malformed("the states of other devices than it hosts");
}

}  // namespace magpie::cluster
