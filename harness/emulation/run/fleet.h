// All of a run's devices as one Shard, when some of them run ahead on other threads or hosts. What those
// report is held back until the medium's window reaches it, and dropped if an input gets there first. So the
// engine sees only what can no longer change, and it waits for a scout only if a device that has no
// understudy falls behind.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "manifest/manifest.h"
#include "run/guesses.h"
#include "run/understudies.h"
#include "shard/agenda.h"
#include "shard/leg.h"
#include "shard/worker.h"

namespace magpie::run {

/// When reports are asked for and taken depends on virtual time alone, so a layout repeats its windows too.
class Fleet final : public node::Shard {
 public:
  /// Which link leads to a device; nothing for one that is to run here, beside the medium.
  using Placement = std::function<std::optional<std::size_t>(const node::DeviceSpec&)>;

  /// `devices` are the whole run's, by ID. `threads` run those that stay here.
  Fleet(const std::vector<node::DeviceSpec>& devices, const Placement& placement,
        std::vector<std::unique_ptr<node::ScoutLink>> links, unsigned threads);

  void grant(const node::Grant& grant) override;
  void collect(node::Report& report) override;
  std::vector<node::DeviceSnapshot> snapshot(TrueTime time) override;
  void expect_snapshot(TrueTime time) override;
  /// Only devices that cannot go back need the promise of quiet.
  [[nodiscard]] bool is_remote() const override { return needs_quiet_; }
  [[nodiscard]] bool runs_ahead() const override { return true; }
  [[nodiscard]] bool can_save() const override { return can_save_; }
  std::vector<node::DeviceState> save(TrueTime time) override;
  void restore(TrueTime time, const std::vector<node::DeviceState>& states) override;

 private:
  struct Post {
    std::unique_ptr<node::ScoutLink> link;
    std::vector<NodeId> devices;   ///< By Far::place.
    node::Agenda frontiers{0};     ///< Likewise, less those whose understudy is on.
    node::Leg leg;                 ///< The next, so far.
    std::optional<TrueTime> sent;  ///< The horizon of the leg that is under way.

    [[nodiscard]] bool has_news() const {
      return !leg.grant.inputs.empty() || !leg.withdrawn.empty() || !leg.meter_times.empty();
    }
  };
  struct Far {
    Post* post = nullptr;  ///< Null for a device that runs here.
    std::size_t place = 0;
    bool goes_back = false, has_understudy = false;
    TrueTime frontier;
    TrueTime covered_from = kEndOfTime;  ///< From then on, its understudy reports for it.
    std::vector<node::Record> records;
    std::size_t taken = 0;
    TrueTime void_from = kEndOfTime;  ///< The earliest change that its scout has not been sent.
  };
  /// At one time, by ID. Empty until the first has come.
  using Meters = std::vector<std::optional<node::DeviceSnapshot>>;

  /// Drops what the device has reported from `time` on, and returns the leg that is to say why.
  node::Leg& revise(NodeId device, TrueTime time);
  void withdraw_guesses(TrueTime before);
  /// Has every device run to the horizon, here or by its scout.
  void catch_up();
  void wait_for_scouts();
  void cover(NodeId device);
  /// Dismisses the understudies of the devices that their scouts have run to `time` or beyond.
  void uncover(TrueTime time);
  void move_frontier(Far& far, TrueTime frontier);
  /// Keeps legs long enough to be worth their messages, however little happens.
  void fit_period();
  /// The posts to relieve now. Two halves take turns, which evens out the load on processors that they share.
  std::span<Post> change_shift();
  /// Takes the reports of the last legs and sends the next, for the scouts to run while the medium does.
  void relieve();
  void send(Post& post, bool urgent);
  void receive(Post& post);
  /// Before the report that it came with. The medium may have got there while that was under way.
  void take_guess(const node::Input& guess, Post& post);
  void take_records(Post& post);
  Far& far_of(NodeId device, const Post& post);
  void hand_over(node::Report& report);
  void find_frontier();
  /// Sends legs that save or restore, forgets all that was reported, and returns what was saved.
  std::vector<node::DeviceState> begin_afresh();

  std::vector<Post> posts_;
  std::vector<Far> far_;  ///< By ID.
  node::Agenda held_;     ///< By ID: each device's first record that is not yet handed over.
  Guesses guesses_;
  std::map<core::WakePattern, TrueTime> awaited_;  ///< When a vigil on each was last reported.
  std::map<TrueTime, Meters> meters_;
  node::LegReport report_;

  std::unique_ptr<node::Worker> near_;
  Understudies understudies_;
  std::vector<NodeId> covered_;
  node::Grant near_grant_;
  TrueTime near_next_;

  bool needs_quiet_ = false, can_save_ = true;
  bool has_machines_ = false, second_shift_is_next_ = false;
  TrueTime settled_;  ///< All before this has been handed over.
  TrueTime horizon_, quiet_until_;
  TrueTime frontier_;  ///< The earliest of all.
  TrueTime next_relief_;
  Nanos period_;
  std::size_t records_in_period_ = 0;
  std::size_t records_unnudged_ = 0;
  std::vector<std::size_t> due_;
};

}  // namespace magpie::run
