// Component discovery (Section III-E1): who sends beacons, who listens for them, and who replies.
#pragma once

#include <cstdint>
#include <optional>

#include "core/bits.h"
#include "core/charge_meter.h"
#include "core/energy_gate.h"
#include "core/family.h"
#include "core/messages.h"
#include "core/network_clock.h"
#include "core/turn.h"

namespace magpie::core {

class Discovery {
 public:
  struct Reply {
    Call::Purpose purpose;
    LocalTime start;
  };

  Discovery(std::uint16_t reporters, ChargeMeter& meter) : meter_(meter), contenders_(reporters * kScale) {}

  /// Returns whether to listen for beacons now. `free` says that no handshake is under way or waiting.
  bool run(Turn& turn, const Family& family, const NetworkClock& clock, EnergyGate& gate, bool free);
  /// Returns the call to make, if this device can merge with the sender.
  std::optional<Reply> on_beacon(Turn& turn, const Family& family, const NetworkClock& clock,
                                 const Beacon& beacon);
  /// The device gained or lost an edge.
  void on_tree_change(const Turn& turn, NodeId root);
  /// Those who have yet to learn that a root is gone still name it. If its orphans joined them, the name
  /// would go round for ever, so an orphan shuns it for a while, except from the root itself.
  [[nodiscard]] bool shuns(const Turn& turn, NodeId peer, NodeId peer_root) const {
    return peer_root == lost_root_ && peer != lost_root_ && turn.now() < shun_until_;
  }

  void save(BitWriter& writer) const;
  void load(BitReader& reader);

 private:
  enum class Mode : std::uint8_t {
    unset,
    representative,  ///< A root that still looks for the rest: it contends by Eq. (7).
    member,          ///< Listens now and then, for components whose representative cannot hear its own.
    impatient,       ///< Sends the odd beacon: long without a schedule, or in one that leaves some out.
    searching,       ///< Sends and listens often: its slot map leaves some out, and has yet to start.
  };
  static constexpr std::uint32_t kScale = 16;

  Mode mode_for(Turn& turn, const Family& family, const NetworkClock& clock) const;
  /// The longest wait for the next beacon, of a device that is impatient or searching.
  [[nodiscard]] Duration beacon_spread(const Turn& turn) const;
  [[nodiscard]] std::uint32_t k(const Config& config) const;
  void plan_beacon(Turn& turn);
  void plan_window(Turn& turn);
  void run_beacon(Turn& turn, const Family& family, const NetworkClock& clock, EnergyGate& gate);
  void scale_contenders(std::uint32_t numerator, std::uint32_t denominator);

  ChargeMeter& meter_;
  LocalTime beacon_at_ = kNever;  ///< The next opportunity in which to send, or to look further ahead.
  LocalTime send_at_ = kNever;    ///< Set once the energy gate has admitted the beacon.
  LocalTime replies_until_;
  LocalTime window_opens_;
  LocalTime window_closes_;
  LocalTime changed_at_;
  LocalTime shun_until_;
  NodeId root_;
  NodeId lost_root_;
  std::uint32_t contenders_;  ///< The estimate of m, in sixteenths.
  Mode mode_ = Mode::unset;
  std::uint8_t unanswered_ = 0;
  std::uint8_t idle_windows_ = 0;
  bool role_found_ = false;
  bool listened_ = false;
};

}  // namespace magpie::core
