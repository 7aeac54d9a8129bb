#include "cluster/report_rules.h"

#include <algorithm>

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

}  // namespace

void ReportRules::open_window(const node::Grant& grant) {
  window_start_ = window_end_;
  window_end_ = grant.horizon;
  quiet_until_ = std::max({quiet_until_, grant.horizon, grant.quiet_until});
}

void ReportRules::check(std::span<const node::Record> records, TrueTime next_event) const {
  if (next_event < window_end_) throw Malformed("a next event in the past");
  const NodeId last{last_device_};
  for (const node::Record& record : records) {
    if (record.device > last || node::shard_of(record.device, shards_) != shard_) {
      throw Malformed("a record of a device that it does not host");
    }
    if (record.time < window_start_ || record.time >= quiet_until_) {
      throw Malformed("a record from outside its window");
    }
    if (runs_backwards<node::record::Transmit>(record) || runs_backwards<node::record::Receive>(record)) {
      throw Malformed("a radio phase that runs backwards");
    }
    const auto* change = std::get_if<node::record::StatusChange>(&record.what);
    if (change != nullptr && is_impossible(change->status, last)) throw Malformed("an impossible status");
    const auto* delivery = std::get_if<node::record::Delivered>(&record.what);
    if (delivery != nullptr && delivery->reception.source > last) {
      throw Malformed("a delivery from a device that does not exist");
    }
  }
}

void ReportRules::check(const node::DeviceSnapshot& meters) const {
  const auto is_absurd = [](Energy energy) {
    return energy > kMostEnergy || energy < Energy{} - kMostEnergy;
  };
  if (meters.device.value > last_device_ || node::shard_of(meters.device, shards_) != shard_) {
    throw Malformed("the meters of a device that it does not host");
  }
  const std::array totals{meters.harvested, meters.leaked, meters.spilled, meters.stored_delta};
  if (std::any_of(totals.begin(), totals.end(), is_absurd) ||
      std::any_of(meters.consumed.begin(), meters.consumed.end(), is_absurd)) {
    throw Malformed("an energy out of range");
  }
}

void ReportRules::check(std::span<const node::DeviceSnapshot> snapshots) const {
  std::size_t expected = shard_;
  for (const node::DeviceSnapshot& meters : snapshots) {
    check(meters);
    if (meters.device.value != expected) throw Malformed("meters out of order");
    expected += shards_;
  }
  if (expected <= last_device_) throw Malformed("too few meters");
}

}  // namespace magpie::cluster
