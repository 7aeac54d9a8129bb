// What devices say to each other (Table III). wire.cpp lists the bit layouts.
#pragma once

#include <cstdint>
#include <variant>

#include "core/coarse.h"
#include "core/config.h"
#include "core/cycle.h"
#include "core/port.h"
#include "core/units.h"

namespace magpie::core {

constexpr bool names_a_sink(const Config& config, NodeId id) {
  return id == kSinkId || id.value > config.reporters;
}

constexpr WakePattern address_of(NodeId id) { return {id.value}; }
/// The sink's own address, so that an idle sink hears the schedule start.
inline constexpr WakePattern kSyncPattern = address_of(kSinkId);
inline constexpr WakePattern kBeaconPattern{0x8001};
inline constexpr WakePattern kNotifyPattern{0x8002};

// On the wake-up radio.

/// A component offers to merge.
struct Beacon {
  NodeId from, root;
  bool has_room = false;  ///< The sender can take another child.
  bool seeking = false;   ///< No representative has answered, so ordinary members may.
};

/// Opens a handshake. Its start is a clock edge of the caller.
struct Call {
  enum class Purpose : std::uint8_t {
    report,    ///< The caller is the lower end: a child, a joining root or the sink.
    instruct,  ///< The caller is the upper end.
    farewell,  ///< The caller has given up their edge. No packets follow.
  };
  NodeId from, to, root;
  Purpose purpose = Purpose::report;
  std::uint8_t counter = 0;
};

struct Answer {
  NodeId from, to, root;
  std::uint8_t counter = 0;  ///< The call's.
};

/// The root's time beacon. It starts `index` sync periods, plus the control phase, into network time.
struct Sync {
  static constexpr unsigned kIndexBits = 24;
  NodeId issuer;
  std::uint32_t index = 0;
  CyclePlan plan;
};

/// A data packet follows after Timing::notify_lead.
struct Notify {
  NodeId from, issuer;
  Epoch epoch;
  Coarse multiple;
};

// On the main radio.

/// Network time as of the start of the frame that carries it.
struct TimeShare {
  static constexpr unsigned kTimeBits = 48;
  static constexpr unsigned kAgeBits = 12;
  static constexpr std::int64_t kAgeUnitsPerLimit = 64;
  bool known = false;
  NetworkTime time;
  std::uint16_t age = 0;  ///< Since the root's clock was read, in 64ths of Timing::age_limit.
  CyclePlan plan;
};

/// Identifies a slot map.
struct Version {
  NodeId issuer;
  Epoch epoch;
  friend constexpr bool operator==(Version, Version) = default;
};

/// How far a subtree has got with its top device's slot map. Its worst member decides.
enum class Progress : std::uint8_t {
  broken,     ///< Someone has no slot in it, and none is set aside for them.
  pending,    ///< Ranges are still on their way down.
  confirmed,  ///< Everyone has stored a slot.
};

/// A device and everyone below it. The membership is compressed to a size and a fingerprint of the IDs.
struct Subtree {
  std::uint16_t size = 0;
  std::uint32_t fingerprint = 0;
  Version held;
  Epoch highest;
  Progress progress = Progress::broken;
  friend constexpr bool operator==(const Subtree&, const Subtree&) = default;
};

/// The upward pass, and the acknowledgment of a Range.
struct Roster {
  enum class Claim : std::uint8_t { none, joining, child };
  NodeId from, to, root;
  Claim claim = Claim::none;
  bool relayed = false;  ///< It cannot hear the root, and depends on its parent for time.
  Subtree subtree;
  Coarse quantile;  ///< The subtree's longest charging-time quantile, in ticks.
  TimeShare time;
};

/// The downward pass.
struct Range {
  NodeId from, to, root;
  bool accepted = false;  ///< The sender lists the receiver as its child.
  bool ack_wanted = false;
  std::uint8_t depth = 0;
  Version version;
  SlotRange slots;                 ///< Empty when there is nothing new to hand down.
  std::uint16_t slots_in_use = 0;  ///< In the whole slot map.
  TimeShare time;
};

struct Data {
  Reception reception;  ///< Its readings have consecutive sequence numbers.
  std::uint16_t slots_in_use = 0;
  std::uint8_t repeats = 0;  ///< How many of the first readings may have been sent before.
  bool confirm = false;      ///< The reporter listens for a Confirmation.
  NodeId home;               ///< With `reliable`, the sink that is to take the readings.
  bool any_sink = false;     ///< R_max packets have gone unconfirmed, so another sink may offer itself.
  bool timed = false;        ///< Each reading comes with its age, which leaves room for half as many.

  [[nodiscard]] constexpr std::uint8_t capacity() const {
    return timed ? Reception::kMaxReadings / 2 : Reception::kMaxReadings;
  }
};

/// The sink has every reading of that reporter before `next`.
struct Confirmation {
  NodeId to;
  std::uint32_t next = 0;
  NodeId from;
};

/// The index of each alternative is its type on the air.
using WakeMessage = std::variant<std::monostate, Beacon, Call, Answer, Sync, Notify>;
using PacketMessage = std::variant<std::monostate, Roster, Range, Data, Confirmation>;

}  // namespace magpie::core
