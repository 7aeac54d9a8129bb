// All the shards of a run, seen as one. When each is granted and collected depends on virtual time alone.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "run/record_queue.h"
#include "shard/shard.h"

namespace magpie::run {

class ShardSet {
 public:
  /// Throws std::invalid_argument unless the shards host every device.
  ShardSet(std::span<node::Shard* const> shards, std::size_t devices);

  /// Held until its shard's next grant.
  void give(const node::Input& input);
  /// The earliest event, input or record that is left.
  [[nodiscard]] TrueTime next_event() const;
  /// How far devices have been let run ahead. No fault or metering may come before it.
  [[nodiscard]] TrueTime promised() const { return promised_; }

  /// Whether some device may have an event before `horizon` still to run.
  [[nodiscard]] bool is_due(TrueTime horizon) const;
  /// Returns once none has. Remote shards that were not due may still be at work.
  void run(const node::Limits& limits);
  /// Visits the records before `horizon`, in the one global order. `visit` may give inputs.
  void take_records(TrueTime horizon, const auto& visit) {
    while (records_.next() < horizon) visit(records_.pop());
  }

  /// By ID.
  [[nodiscard]] std::vector<node::DeviceSnapshot> snapshot(TrueTime time);
  [[nodiscard]] bool can_save() const;
  /// Not before the time that is `promised`.
  [[nodiscard]] std::vector<node::DeviceState> save(TrueTime time);
  void restore(TrueTime time, const std::vector<node::DeviceState>& states);

 private:
  struct Member {
    node::Shard* shard = nullptr;
    node::Grant grant;    ///< The next, with the inputs so far.
    TrueTime next_event;  ///< While it is at work, as it was before the grant.
    bool at_work = false;
  };

  void grant(Member& member, const node::Limits& limits);
  /// Does nothing unless it is at work.
  void collect(Member& member);

  std::vector<Member> members_;     ///< The remote ones are last.
  std::vector<std::size_t> hosts_;  ///< By ID: the index of the member.
  RecordQueue records_;
  node::Report report_;
  TrueTime promised_;
};

}  // namespace magpie::run
