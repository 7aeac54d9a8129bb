// What a worker may say, given its share and the windows that it was granted.
#pragma once

#include <cstdint>
#include <span>

#include "node/messages.h"

namespace magpie::cluster {

/// The checks throw Malformed. What passes them is safe to index with and to schedule by.
class ReportRules {
 public:
  ReportRules(std::size_t shard, std::size_t shards, std::uint16_t last_device)
      : shard_(shard), shards_(shards), last_device_(last_device) {}

  void open_window(const node::Grant& grant);
  void check(std::span<const node::Record> records, TrueTime next_event) const;
  void check(const node::DeviceSnapshot& meters) const;
  /// Those of all its devices, by ID.
  void check(std::span<const node::DeviceSnapshot> snapshots) const;

 private:
  std::size_t shard_, shards_;
  std::uint16_t last_device_;
  TrueTime window_start_, window_end_, quiet_until_;
};

}  // namespace magpie::cluster
