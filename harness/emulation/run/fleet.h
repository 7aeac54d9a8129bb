// All of a run's devices as one Shard, when some of them run ahead on other threads or hosts. What those
// report is held back until the medium's window reaches it, and dropped if an input gets there first. So the
// engine sees only what can no longer change, and needs no round trip while the guesses hold.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "manifest/manifest.h"
#include "node/agenda.h"
#include "node/leg.h"
#include "node/worker.h"
#include "run/forecast.h"

namespace magpie::run {

/// When reports are asked for and taken depends on virtual time alone, so a layout repeats its windows too.
class Fleet final : public node::Shard {
 public:
  /// Which link leads to a device; nothing for one that is to run here, beside the medium.
  using Placement = std::function<std::optional<std::size_t>(const node::DeviceSpec&)>;

  /// `devices` are the whole run's, by ID. `threads` run those that stay here.
  Fleet(std::vector<node::DeviceSpec> devices, const Placement& placement,
        std::vector<std::unique_ptr<node::ScoutLink>> links, unsigned threads);

  void grant(const node::Grant& grant) override;
  void collect(node::Report& report) override;
  std::vector<node::DeviceSnapshot> snapshot(TrueTime time) override;
  void expect_snapshot(TrueTime time) override;
  /// Only devices that cannot go back need the promise of quiet.
  [[nodiscard]] bool is_remote() const override { return needs_quiet_; }
  [[nodiscard]] bool runs_ahead() const override { return true; }

 private:
  struct Post {
    std::unique_ptr<node::ScoutLink> link;
    std::size_t devices = 0;
    node::Agenda frontiers{0};     ///< By Far::place.
    node::Leg leg;                 ///< The next, so far.
    std::optional<TrueTime> sent;  ///< The horizon of the leg that is under way.

    [[nodiscard]] bool has_news() const {
      return !leg.grant.inputs.empty() || !leg.withdrawn.empty() || !leg.meter_times.empty();
    }
  };
  struct Far {
    Post* post = nullptr;  ///< Null for a device that runs here.
    std::size_t place = 0;
    bool goes_back = false;
    std::vector<node::Record> records;
    std::size_t taken = 0;
    TrueTime void_from = kEndOfTime;  ///< The earliest change that its scout has not been sent.
  };
  /// At one time, by ID. Empty until the first has come.
  using Meters = std::vector<std::optional<node::DeviceSnapshot>>;

  /// Drops what the device has reported from `time` on, and returns the leg that is to say why.
  node::Leg& revise(NodeId device, TrueTime time);
  void withdraw_guesses();
  /// Has every scout run to the horizon.
  void catch_up();
  /// Takes the reports of the last legs and sends the next, for the scouts to run while the medium does.
  void relieve();
  void send(Post& post, bool urgent);
  void receive(Post& post);
  Far& far_of(NodeId device, const Post& post);
  void hand_over(node::Report& report);
  void find_frontier();

  std::vector<Post> posts_;
  std::vector<Far> far_;  ///< By ID.
  node::Agenda held_;     ///< By ID: each device's first record that is not yet handed over.
  Forecast forecast_;
  std::map<TrueTime, Meters> meters_;
  node::LegReport report_;

  std::unique_ptr<node::Worker> near_;
  node::Grant near_grant_;
  TrueTime near_next_;

  bool needs_quiet_ = false;
  TrueTime horizon_, quiet_until_;
  TrueTime frontier_;  ///< The earliest of all.
  TrueTime next_relief_;
  std::size_t records_unnudged_ = 0;
  std::vector<std::size_t> due_;
};

}  // namespace magpie::run
