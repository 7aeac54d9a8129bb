// Devices on two threads. Those in front run on the second, ahead of the medium by as much as it promises
// quiet, so none ever goes back. Those behind stay with the caller: a sink hears something in every slot.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "shard/grant_queue.h"

namespace magpie::node {

/// What is asked for and when depends on virtual time alone, so a run repeats its windows too.
class Tandem final : public Shard {
 public:
  /// `threads` counts the calling thread, and is at least two.
  Tandem(std::vector<DeviceSpec> behind, std::vector<DeviceSpec> in_front, unsigned threads);

  void grant(const Grant& grant) override;
  void collect(Report& report) override;
  std::vector<DeviceSnapshot> snapshot(TrueTime time) override;
  [[nodiscard]] bool is_remote() const override { return true; }
  void while_waiting(const std::function<bool()>& work) override { meanwhile_ = work; }
  [[nodiscard]] bool can_save() const override { return behind_.can_save() && in_front_.can_save(); }
  std::vector<DeviceState> save(TrueTime time) override;
  void restore(TrueTime time, const std::vector<DeviceState>& states) override;

 private:
  /// Of one grant to those in front.
  struct Stage {
    TrueTime first_input = kEndOfTime;
    std::span<const Record> records;  ///< Not yet handed over.
  };

  [[nodiscard]] bool is_in_front(NodeId device) const;
  [[nodiscard]] Stage& stage(std::uint64_t number) { return stages_[number % stages_.size()]; }
  void post();
  void receive();
  /// Leaves those in front to the calling thread.
  void receive_all();
  /// Returns the time of the first record that is left.
  TrueTime hand_over(Report& report);

  std::vector<bool> is_in_front_;  ///< By ID.
  Worker behind_, in_front_;
  Grant behind_grant_, front_grant_;
  TrueTime behind_next_;
  TrueTime first_unposted_ = kEndOfTime;
  TrueTime horizon_, quiet_until_;
  TrueTime posted_until_;
  TrueTime frontier_;  ///< Those in front have reported all that comes before.

  std::array<Stage, GrantQueue::kRoom> stages_;
  std::uint64_t oldest_ = 0, received_ = 0, posted_ = 0;  ///< Numbers of stages.
  std::vector<Record> put_by_;                            ///< Out of stages whose room was needed.
  std::function<bool()> meanwhile_;
  GrantQueue queue_{in_front_};
};

}  // namespace magpie::node
