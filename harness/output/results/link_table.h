// What became of the frames from each device at each other: links.csv.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <string>
#include <vector>

#include "manifest/manifest.h"
#include "medium/fate.h"

namespace magpie::run {

class LinkTable {
 public:
  /// Every pair of a large clique exchanges wake-up frames, which must leave room for the packets' links.
  static constexpr std::size_t kMostRows = 1'000'000, kMostRowsFromWakeUps = 100'000;

  struct Link {
    std::uint64_t frames = 0, received = 0, wake_ups = 0, collided = 0, too_weak = 0;
    std::int64_t sum_received = 0;  ///< Of their levels, in hundredths of a dBm.

    /// The mean of those that were received, of which there must be some.
    [[nodiscard]] double level_dbm() const {
      return static_cast<double>(sum_received) / static_cast<double>(100 * received);
    }
  };

  /// Visits the sender, the listener and their link, in no order.
  void for_each(const auto& visit) const {
    for (NodeId from; from.value < by_sender_.size(); ++from.value) {
      for (const auto& [to, link] : by_sender_[from.value]) visit(from, NodeId{to}, link);
    }
  }
  void observe(const medium::FrameOutcome& frame);
  /// With a row for each direction in which a frame was received, in order.
  [[nodiscard]] std::string csv(const manifest::Manifest& manifest) const;

  void archive(auto& archive) { archive(by_sender_, rows_); }

 private:
  std::vector<absl::flat_hash_map<std::uint16_t, Link>> by_sender_;
  std::size_t rows_ = 0;
};

}  // namespace magpie::run
