// All the shards of a run, seen as one.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "node/messages.h"
#include "shard/record_order.h"

namespace magpie::run {

class ShardSet {
 public:
  explicit ShardSet(std::span<node::Shard* const> shards);

  /// Held until its shard's next window.
  void give(const node::Input& input);
  /// The earliest event, input or unvisited record that is left.
  [[nodiscard]] TrueTime next_event() const;
  /// How far some devices may have run ahead. Only packets may be given for an earlier time.
  [[nodiscard]] TrueTime promised() const { return promised_; }

  /// Runs every shard that has work before `horizon`, and visits the records in the one global order.
  /// `visit` may give inputs. Remote shards may run on to `quiet_until`, as node::Grant explains; their
  /// records then wait here for their window.
  template <typename Visit>
  void run_until(TrueTime horizon, TrueTime quiet_until, Visit visit) {
    gather(horizon, quiet_until);
    while (visited_ < order_.places.size() && order_.places[visited_].time < horizon) {
      visit(report_.records[order_.places[visited_++].index]);
    }
  }

  void while_waiting(const std::function<bool()>& work) const;
  [[nodiscard]] bool has_remote() const { return has_remote_; }
  [[nodiscard]] bool runs_ahead() const;
  void expect_snapshot(TrueTime time) const;
  /// By ID.
  [[nodiscard]] std::vector<node::DeviceSnapshot> snapshot(TrueTime time, std::size_t devices) const;

  [[nodiscard]] bool can_save() const;
  /// Not before the time that is `promised`.
  [[nodiscard]] std::vector<node::DeviceState> save(TrueTime time);
  void restore(TrueTime time, const std::vector<node::DeviceState>& states);
  /// After `save`, nothing is left here but the time of the next event.
  void archive(node::Archive& archive);

 private:
  struct Member {
    node::Shard* shard = nullptr;
    node::Grant grant;
    TrueTime next_event;
    bool remote = false;
    bool granted = false;
  };

  void gather(TrueTime horizon, TrueTime quiet_until);
  void drop_visited();

  std::vector<Member> members_;
  node::Report report_;
  node::RecordOrder order_;
  std::size_t visited_ = 0;
  std::vector<node::Record> spare_;
  TrueTime promised_;
  bool has_remote_ = false;
};

}  // namespace magpie::run
