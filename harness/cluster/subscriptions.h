// Keeps frames and log lines for clients until they take them. What does not fit is counted, never waited
// for.
#pragma once

#include <cstdint>
#include <map>

#include "cluster/inspection.h"
#include "node/remarks.h"
#include "proto/medium.pb.h"

namespace magpie::cluster {

class Subscriptions {
 public:
  /// Returns its number. This and the next two throw text::InputError.
  std::uint32_t add(const v1::Subscription& wanted, const manifest::Manifest& manifest);
  void remove(std::uint32_t number);
  void require(std::uint32_t number) const;
  /// These two pass over a subscription that has ended.
  void take(std::uint32_t number, v1::RunStatus& answer);
  [[nodiscard]] bool is_half_full(std::uint32_t number) const;

  [[nodiscard]] bool empty() const { return all_.empty(); }
  void offer(const node::Record& record);
  void offer(const medium::FrameOutcome& frame);

 private:
  struct Kept {
    bool frames, log;
    DeviceChoice devices;
    std::size_t capacity;
    std::uint64_t last_use;
    v1::News news;
    std::size_t bytes = 0;

    /// From 0 to 1.
    [[nodiscard]] double fullness() const;
  };

  std::map<std::uint32_t, Kept> all_;
  std::uint32_t first_carrier_khz_ = 0;
  std::uint32_t last_number_ = 0;
  std::uint64_t uses_ = 0;
  node::RemarkJoiner joiner_;
};

}  // namespace magpie::cluster
