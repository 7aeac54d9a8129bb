// What a reporter does for those that no sink hears: it advertises its route, listens to its children's
// slots, and takes their readings. All of it is paid for from a store that is more than half full.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "building/airtime_budget.h"
#include "building/beacons.h"
#include "building/custody.h"
#include "building/timeline.h"
#include "core/turn.h"

namespace magpie::building {

class Relay {
 public:
  static constexpr std::size_t kMostChildren = 10;

  enum class State : std::uint8_t {
    resting,
    inviting,   ///< An advert, or a confirmation that asks for more, is on the air.
    listening,  ///< For a bundle.
  };

  /// How its reporter stands.
  struct Footing {
    std::uint8_t hops = kNoRoute;
    bool steady = false;  ///< Its own latest packet was confirmed.
    LocalTime slot;       ///< Its own next.
  };

  Relay(const Plan& plan, const Timeline& timeline, const AirtimeBudget& budget, Custody& custody,
        Beacons& beacons)
      : plan_(plan), timeline_(timeline), budget_(budget), custody_(custody), beacons_(beacons) {}

  /// `session` tells this boot's tickets from any other's.
  void start(std::uint32_t session) { session_ = session; }
  /// Needs an idle radio.
  void start_what_is_due(core::Turn& turn, const Footing& footing);
  /// While it is busy.
  void follow(core::Turn& turn, const Footing& footing);

  [[nodiscard]] bool busy() const { return state_ != State::resting; }
  /// When it next needs the radio for a child.
  [[nodiscard]] LocalTime next_opening() const;
  [[nodiscard]] bool has_children() const;
  void list_children(core::Status& status) const;
  /// Whether the children have changed since this was last asked.
  bool take_change() { return std::exchange(changed_, false); }

  void stored_fields(auto& io) {
    for (Child& child : children_) io(child.id);
  }

 private:
  struct Child {
    NodeId id;
    /// A new one has not learned its clock's rate, so it starts with a wide window.
    std::uint8_t misses = 1;
    bool planned = false;
    /// The start of its next packet; until that is planned, the earliest. A child has the time of its latest
    /// confirmation, so later corrections do not move it.
    LocalTime due;
  };

  [[nodiscard]] Duration width(const Child& child) const;
  [[nodiscard]] bool willing(const core::Turn& turn, const Footing& footing) const;
  bool listen_to_a_child(core::Turn& turn);
  void advertise_if_due(core::Turn& turn, const Footing& footing);
  void listen_until(core::Turn& turn, LocalTime end);
  void on_silence();
  void on_bundle(core::Turn& turn, const Bundle& bundle, const Footing& footing);
  Child* find(NodeId id);

  const Plan& plan_;
  const Timeline& timeline_;
  const AirtimeBudget& budget_;
  Custody& custody_;
  Beacons& beacons_;

  State state_ = State::resting;
  std::uint32_t session_ = 0;
  std::array<Child, kMostChildren> children_{};
  bool changed_ = false;
  NodeId awaited_;  ///< The child whose slot this window is for, if any.
  LocalTime window_end_, visit_end_;

  LocalTime eager_until_ = core::kNever;  ///< From its first route on.
  LocalTime next_advert_;                 ///< Before its slot: not sooner.
};

}  // namespace magpie::building
