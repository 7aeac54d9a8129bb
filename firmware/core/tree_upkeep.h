// Decides which neighbour to call next and why, and gives up those that no longer answer.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/edge.h"
#include "core/family.h"
#include "core/handshake.h"

namespace magpie::core {

class TreeUpkeep {
 public:
  struct Errand {
    NodeId peer;
    Call::Purpose purpose;
    LocalTime at;
  };
  /// What the rest of the device wants from its neighbours.
  struct Needs {
    Coarse own_quantile;
    bool time_from_parent = false;
    bool time_to_children = false;  ///< It can serve, or as a root needs, the children marked `wants_time`.
  };
  struct Quantile {
    Coarse ticks;
    bool everyone_heard = true;
  };

  /// Starts afresh each edge whose peer has changed. Returns whether a parent or child did.
  bool follow(Turn& turn, const Family& family);
  /// The earliest call that is wanted. Not const: a new need for time is given its start here.
  std::optional<Errand> next_errand(Turn& turn, const Family& family, const Needs& needs);
  /// `patience` is how long devices take to recharge, and stretches the timers.
  void on_outcome(Turn& turn, Family& family, const Handshake::Outcome& outcome, Duration patience);

  /// The parent has, or will ask again for, this roster.
  void reported(const Roster& roster);
  void heard_child(const Roster& roster, bool has_time);
  /// The parent has spoken. Asking it for time in vain backs off.
  void asked_for_time(Turn& turn, bool satisfied);
  void gave_time(NodeId child);
  void all_want_time();

  /// The longest in the subtree, by Eq. (11). With `membership` the median, which no slow device can move.
  [[nodiscard]] Quantile subtree_quantile(Turn& turn, const Family& family, Coarse own);
  [[nodiscard]] bool parent_suspect(const Config& config) const { return parent_.suspect(config); }

  void save(const Turn& turn, BitWriter& writer) const;
  void load(const Turn& turn, LocalTime saved_at, BitReader& reader);

 private:
  Edge* find(NodeId peer);
  void on_guide_outcome(Turn& turn, const Handshake::Outcome& outcome);
  LocalTime parent_call_at(Turn& turn, const Family& family, const Needs& needs);

  Edge parent_;
  std::array<Edge, kMaxNeighbours> others_{};  ///< In step with Family::neighbours().
  /// With `membership`, a former child that has found a smaller root. Following it turns the tree over, edge
  /// by edge, where each would otherwise have to wait for a beacon.
  Edge guide_;
  NodeId guide_root_;
  std::uint16_t reported_ = 0;  ///< A hash of the subtree that the parent knows.
  LocalTime parent_heard_at_;
  LocalTime time_call_at_;
  std::uint8_t fruitless_time_calls_ = 0;
  bool needed_time_ = false;
  std::uint8_t children_ = 0;
  std::optional<std::uint32_t> followed_;  ///< The family's revision.
  std::optional<Quantile> quantile_;       ///< The subtree's, until anything that it depends on changes.
  Coarse own_quantile_;
};

}  // namespace magpie::core
