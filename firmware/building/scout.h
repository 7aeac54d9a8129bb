// Listens for adverts on the main radio, with what the harvest leaves over.
//
// An advert comes just before its sender's slot. So a reporter that has the network's time opens a short
// window before one slot after another. One that has none sweeps the grid of beacons, in long windows.
#pragma once

#include <cstdint>
#include <optional>

#include "building/allowance.h"
#include "building/timeline.h"
#include "core/turn.h"

namespace magpie::building {

class Scout {
 public:
  enum class Need : std::uint8_t {
    sink,     ///< Only whether the sink itself can be heard.
    shorter,  ///< That, or a relay that is nearer to the sink than its parent.
    patient,  ///< Any route, but its sink will probably come back.
    urgent,   ///< Any route.
  };

  Scout(const Plan& plan, const Timeline& timeline) : plan_(plan), timeline_(timeline) {}

  /// Needs an idle radio, which it gives back by `until`. Returns whether it opened a window.
  bool listen_if_due(core::Turn& turn, Need need, LocalTime until);
  /// After a packet that was of no use. Returns whether the window goes on.
  bool resume(core::Turn& turn) const;
  /// That relay is in range, so its next few adverts are worth a window each.
  void aim_at(NodeId relay);
  void on_route() { swept_ = {}; }
  /// The timeline has moved, so its windows must be worked out again.
  void replan() { sink_due_ = relay_due_ = aimed_due_ = {}; }

 private:
  bool listen_for_the_sink(core::Turn& turn, Need need, LocalTime until);
  bool listen_to_the_aim(core::Turn& turn, LocalTime until);
  bool search(core::Turn& turn, Need need, bool timed, LocalTime until);
  bool sweep(core::Turn& turn, LocalTime until);
  bool open(core::Turn& turn, LocalTime end, LocalTime until);

  const Plan& plan_;
  const Timeline& timeline_;
  Allowance allowance_;
  std::optional<LocalTime> sink_due_, relay_due_, aimed_due_;  ///< The starts of adverts.
  LocalTime next_sink_, next_search_, next_aimed_, window_end_;

  NodeId aim_;
  Duration aimed_width_;            ///< Either side of its advert.
  std::uint8_t aimed_windows_ = 0;  ///< That are left.

  LocalTime swept_to_;      ///< The next long window starts whole Plan::sweep_gaps after it.
  Duration swept_;          ///< Since it last had a route.
  bool sweep_due_ = false;  ///< It is paid for, and starts at `swept_to_`.
};

}  // namespace magpie::building
