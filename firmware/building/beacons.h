// Beacons: short adverts at a fixed pace, by which a reporter that has no time finds a sink or a relay.
//
// Two devices that each used the radio at random moments would meet after a time that has no bound. Beacons
// keep to a grid on their sender's clock instead, and a scout sweeps that grid one window at a time. It has
// met each beacon once it has listened for Plan::beacon_gap in all, however long it saves between windows.
#pragma once

#include <cstdint>

#include "building/timeline.h"
#include "core/turn.h"

namespace magpie::building {

class Beacons {
 public:
  /// What the sender has to spend on them.
  enum class Means : std::uint8_t {
    none,
    enough,
    ample,  ///< Wanted beacons then also come between the grid's points.
  };

  Beacons(const Plan& plan, const Timeline& timeline) : plan_(plan), timeline_(timeline) {}

  /// While a reporter is missing they come at each point of the grid, and otherwise at few of them.
  void set_wanted(bool wanted) { wanted_ = wanted; }
  [[nodiscard]] bool wanted() const { return wanted_; }

  /// Needs an idle radio. One for which there are no means, or that would disturb a slot, is left out.
  void send_if_due(core::Turn& turn, std::uint8_t hops, Means means);
  /// When it next needs the radio.
  [[nodiscard]] LocalTime next() const { return plan_.beacon_gap == Duration{} ? core::kNever : next_; }

 private:
  [[nodiscard]] Duration gap_for(Means means) const;

  const Plan& plan_;
  const Timeline& timeline_;
  bool wanted_ = false;
  LocalTime next_;
};

}  // namespace magpie::building
