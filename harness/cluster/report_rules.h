// What a worker may say, given its share and the limits that it was granted.
#pragma once

#include <cstddef>
#include <span>

#include "cluster/share.h"
#include "shard/shard.h"

namespace magpie::cluster {

/// The checks throw Malformed. What passes them is safe to index with and to schedule by.
class ReportRules {
 public:
  ReportRules(Share share, std::size_t devices)
      : share_(share), last_{static_cast<std::uint16_t>(devices - 1)} {}

  /// Those of the grant that is to be answered next.
  void note(const node::Limits& limits);
  void check(std::span<const node::Record> records, TrueTime next_event) const;
  // These two are of all its devices, by ID.
  void check(std::span<const node::DeviceSnapshot> snapshots) const;
  void check(std::span<const node::DeviceState> states) const;

 private:
  Share share_;
  NodeId last_;
  TrueTime earlier_horizon_, horizon_, lead_;
};

}  // namespace magpie::cluster
