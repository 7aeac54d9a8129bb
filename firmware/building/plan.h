// The schedule, and every interval that the `building` extension derives from its Config.
#pragma once

#include <cstdint>

#include "core/config.h"
#include "core/port.h"
#include "core/units.h"

namespace magpie::building {

using core::Duration;
using core::LocalTime;
using core::Millivolts;
using core::NodeId;

/// Slots follow from IDs, so there is one slot map for ever.
inline constexpr core::Epoch kOnlyEpoch{1};

/// Of a report whose readings have so many further values.
constexpr std::size_t longest_packet_bytes(std::size_t further_values) {
  return core::kPacketBytes +
         (further_values == 0 ? 0 : 1 + 2 * further_values * core::Reception::kMaxReadings);
}

constexpr Duration longest_airtime(const core::Config& config) {
  return config.airtime_of(static_cast<std::int64_t>(longest_packet_bytes(config.further_values)));
}

struct Plan {
  /// Network time repeats after so many rounds. Slots move about within them, so that two reporters on
  /// different timelines do not collide in every round.
  static constexpr std::int64_t kRounds = 16;
  /// Network time on the air.
  static constexpr unsigned kPhaseBits = 28;
  static constexpr std::uint8_t kBeaconBytes = 10;
  /// While no reporter is missing, one point in so many of the beacons' grid is used.
  static constexpr int kQuietBeaconGaps = 16;
  static constexpr int kMostWithBeacons = 255;

  explicit Plan(const core::Config& config);

  /// From the start of a round to the start of that reporter's packet. One whose ID is i past N sends halfway
  /// between reporter i and the next.
  [[nodiscard]] Duration slot_offset(NodeId reporter, std::int64_t round) const;

  Duration period;      ///< Between readings.
  Duration cycle;       ///< One round, in which each reporter has one slot.
  Duration slot;        ///< Reporter i owns the i-th.
  Duration dither;      ///< How far a packet may move within its slot.
  Duration repeat;      ///< kRounds cycles.
  Duration phase_unit;  ///< Of network time on the air.

  Duration noise;   ///< The worst error of one reading of another device's time.
  Duration margin;  ///< A window opens this long before its packet is due, and closes as long after.

  /// The margin for a reporter's slot. In a long round it allows for a change of temperature.
  Duration reach;

  /// A sink confirms a reporter in one of so many rounds, which keeps it within half of its duty cycle.
  int stride = 1;
  Duration alarm_gap;  ///< Between a sink's windows for alarms. Zero for none.
  /// Above it, energy may go to searching and to relaying.
  Millivolts half_full;
  /// Halfway from the boot level to a full store. Above it, energy may go to beacons.
  Millivolts nearly_full;

  Duration data_packet;  ///< The airtime of the longest report.
  Duration confirmation_window;
  Duration exchange;       ///< From one packet's start to the earliest start of the next.
  Duration answer_spread;  ///< Answers to a hail start at random within this.
  Duration answer_window;

  Duration pace;       ///< The scale of all searching: a cycle, but at most five minutes.
  Duration probe_gap;  ///< The least mean time between one reporter's probes.
  Duration hail_gap;   ///< Neighbours spread their hails over at least this.

  Duration advert_lead;  ///< A relay's advert starts this long before its slot.
  Duration beacon_gap;   ///< Zero where reporters are so many that their slots will do instead.
  Duration sweep_gap;    ///< A whole number of those, between a scout's long windows.
  Duration visit;        ///< The longest that a child may go on sending.
  NodeId sinks_advert;   ///< The ID in whose slot a sink advertises.
};

}  // namespace magpie::building
