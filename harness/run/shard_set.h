// All the shards of a run, seen as one.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "node/messages.h"

namespace magpie::run {

class ShardSet {
 public:
  explicit ShardSet(std::span<node::Shard* const> shards);

  /// Held until its shard's next window.
  void give(const node::Input& input);
  /// The earliest event or input that is left.
  [[nodiscard]] TrueTime next_event() const;

  /// Runs every shard that has work before `horizon`, and visits the records in the one global order.
  /// `visit` may give inputs.
  template <typename Visit>
  void run_until(TrueTime horizon, Visit visit) {
    gather(horizon);
    for (const Place& place : order_) visit(report_.records[place.index]);
  }

  /// By ID.
  [[nodiscard]] std::vector<node::DeviceSnapshot> snapshot(TrueTime time, std::size_t devices) const;

 private:
  struct Member {
    node::Shard* shard = nullptr;
    node::Grant grant;
    TrueTime next_event;
  };
  struct Place {
    TrueTime time;
    NodeId device;
    std::uint32_t index = 0;
    friend auto operator<=>(const Place&, const Place&) = default;
  };

  void gather(TrueTime horizon);

  std::vector<Member> members_;
  node::Report report_;
  std::vector<Place> order_;
};

}  // namespace magpie::run
