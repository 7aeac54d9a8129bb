// What firmware shows of itself to an observer. Nothing here flows back into a protocol.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "core/units.h"

namespace magpie::core {

inline constexpr std::size_t kMaxNeighbours = 12;

enum class EdgeState : std::uint8_t { none, valid, suspect };

/// An observer compares them after every event, and the library's operator goes one by one.
inline bool operator==(const std::array<NodeId, kMaxNeighbours>& a,
                       const std::array<NodeId, kMaxNeighbours>& b) {
  return std::memcmp(a.data(), b.data(), sizeof a) == 0;
}

/// Zero stands for "none" in every ID, epoch and slot.
struct Status {
  NodeId root;  ///< The smallest ID known in the device's component.
  NodeId parent;
  /// A merge edge exists where a child names the parent and the parent lists the child.
  std::array<NodeId, kMaxNeighbours> children{};
  EdgeState parent_edge = EdgeState::none;

  NodeId issuer;  ///< The root that allocated the slot, or whose schedule a sink follows.
  Epoch epoch;
  std::uint16_t slot = 0;
  /// C_op. Zero until the device knows that its schedule runs; for a sink, until it has adopted one.
  Duration cycle;
  bool time_valid = false;  ///< It holds an offset to network time that it may use.
  bool keeps_time = false;  ///< Its own clock defines network time, so it uses no offset.
  bool unsaved = false;     ///< It holds a change that its next event will store, and acts on none of it yet.
  std::uint16_t queued = 0;  ///< Readings that it holds and no sink has confirmed.
  /// The cycle that it asks for: its own quantile of Eq. (11). Zero if it asks for none.
  Duration charge_time;

  friend bool operator==(const Status&, const Status&) = default;
};

/// Things that happened while one event was handled.
struct Notes {
  bool slot_data : 1 = false;        ///< The radio command is a slot's data packet, or a window for one.
  bool aligned : 1 = false;          ///< A wake-up handshake completed at the end that opened it.
  bool realigned : 1 = false;        ///< Time was regained after clock loss, staleness or R_max misses.
  bool time_taken : 1 = false;       ///< The offset to network time was set from this event's frame.
  bool edge_expired : 1 = false;     ///< L_max handshakes timed out.
  bool reading_dropped : 1 = false;  ///< A full queue gave up a reading.

  friend bool operator==(const Notes&, const Notes&) = default;
};

enum class DropCause : std::uint8_t {
  queue_full,
  storage_failed,   ///< A write did not take, and no good place was left.
  storage_damaged,  ///< What had been stored no longer passes its check.
  backup_lost,      ///< Backup RAM drained.
  power_lost,       ///< Power failed between sensing and storing.
  unconfirmed,      ///< It was sent as often as the protocol allows.
};
inline constexpr std::size_t kDropCauses = 6;

/// Readings that firmware gave up in one event, or found lost. `Notes::reading_dropped` says the same as
/// one for `queue_full`: use either, not both.
struct Drop {
  std::uint16_t count = 0;
  DropCause cause = DropCause::queue_full;

  friend bool operator==(const Drop&, const Drop&) = default;
};

}  // namespace magpie::core
