// The frames of the `building` extension. frames.cpp lists their bit layouts.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "building/plan.h"
#include "core/port.h"
#include "core/turn.h"

namespace magpie::building {

inline constexpr core::WakePattern kHailPattern{0x8003};

/// How far a timeline deserves to be followed; less is better. Below kShared, it counts the rounds since the
/// time came from a sink.
struct Standing {
  static constexpr std::uint8_t kShared = 254;  ///< Taken from a neighbour; no sink has held it.
  static constexpr std::uint8_t kAlone = 255;   ///< Merely the device's own clock.
  std::uint8_t rounds = kAlone;
};

/// Network time at the start of the frame that carries it.
struct TimeOffer {
  std::uint32_t phase = 0;  ///< In Plan::phase_unit.
  NodeId origin;            ///< The sink that holds the timeline, or else the reporter that began it.
  Standing standing;
};

/// First contact, on the wake-up radio. A neighbour with worse time takes it, and one with better answers.
struct Hail {
  TimeOffer time;
  std::uint8_t odds = 0;  ///< One reporter in 2^odds is to answer.
};

struct Answer {
  TimeOffer time;
};

inline constexpr unsigned kHopBits = 5;
inline constexpr std::uint8_t kNoRoute = 31;
/// A reporter that is so far from a sink takes no children.
inline constexpr std::uint8_t kMostHops = 24;

/// A route on offer. Whoever wants it answers at once with a bundle. To release 0.2.0 it is an Answer.
struct Advert {
  TimeOffer time;
  NodeId sender;
  std::uint8_t hops = 0;  ///< Zero from a sink, which does not listen for an answer.
  bool beacon = false;    ///< Nor does the sender of a beacon, which is cut to Plan::kBeaconBytes.
  bool busy = false;      ///< The sink lacks the airtime to confirm all who search for it.
};

/// Consecutive readings, one period apart.
struct Batch {
  static constexpr std::uint32_t kSequences = 1U << 24U;
  static constexpr unsigned kSeriesBits = 6;
  static constexpr Duration kAgeUnit = core::milliseconds(200);
  static constexpr std::uint32_t kUnknownAge = (1U << 24U) - 1;

  std::uint32_t first = 0;
  std::uint32_t age = kUnknownAge;  ///< Of the first.
  std::uint8_t count = 0;
  std::array<std::uint16_t, core::Reception::kMaxReadings> values{};
  /// Drawn by a board that finds no trace of earlier numbers. Zero from release 0.2.0.
  std::uint8_t series = 0;
  /// Each has as many as the first.
  std::array<core::FurtherValues, core::Reception::kMaxReadings> further{};

  /// As a host sees it.
  [[nodiscard]] std::uint32_t sequence(std::uint32_t index) const {
    return series * kSequences + (first + index) % kSequences;
  }
};

struct Report {
  NodeId source;
  TimeOffer time;
  bool addressed = false;  ///< Only the sink `time.origin` is to take it.
  bool in_slot = false;
  bool more = false;  ///< Another could follow at once.
  Batch batch;
  bool quiet = false;  ///< It wants no confirmation: a later one will cover these readings too.
};

struct Run {
  NodeId source;
  Batch batch;  ///< May be empty.
};

/// Readings to or from a relay. Their ages are rounded to kAgeUnit, and unknown after six days.
struct Bundle {
  static constexpr std::size_t kRuns = 2;
  static constexpr std::uint8_t kValues = 6;  ///< Of all its runs together.
  static constexpr Duration kAgeUnit = core::seconds(2);

  NodeId sender;
  NodeId to;
  bool in_slot = false;
  bool more = false;
  std::array<Run, kRuns> runs{};
};

/// A relay's own clock, at the start of the packet that it confirms. Unlike its network time, it never steps.
struct RelayClock {
  static constexpr unsigned kBits = 28;
  static constexpr Duration kUnit = core::milliseconds(1);
  static constexpr std::int32_t kRateUnitPpb = 32;

  std::uint32_t reading = 0;  ///< Wraps.
  std::int16_t rate = 0;      ///< By which network time gains on it.
};

/// What a relay adds to its confirmation. A sink's is all zero, which says that everything has arrived.
struct Receipt {
  NodeId relay;
  Standing standing{0};
  std::uint8_t hops = 0;  ///< Of the relay.
  bool refused = false;   ///< It has no route or no room, and has not taken the bundle.
  std::uint32_t session = 0;
  std::uint32_t ticket = 0;   ///< For this bundle.
  std::uint32_t arrived = 0;  ///< A sink has everything up to this ticket.
  RelayClock clock;
};

struct Confirmation {
  NodeId to;
  NodeId sink;
  std::uint32_t first = 0;  ///< Of the report's batch, or the bundle's first.
  std::uint32_t phase = 0;  ///< At the start of that report.
  bool go_on = false;
  Receipt receipt;
  bool beacons_wanted = false;  ///< The sink misses some reporter.
};

core::Frame encode(Hail hail);
core::Frame encode(Answer answer);
core::Frame encode(Report report);
core::Frame encode(Confirmation confirmation);
core::Frame encode(Advert advert);
core::Frame encode(Bundle bundle);

inline void send(core::Turn& turn, const core::Frame& packet) {
  turn.commands.radio = {.kind = core::RadioCommand::Kind::send_packet, .frame = packet};
}

/// Sends readings. Their further values follow the frame in a long packet, which must outlast the turn.
class Outbox {
 public:
  void send(core::Turn& turn, const Report& report);
  void send(core::Turn& turn, const Bundle& bundle);

 private:
  void send(core::Turn& turn, const core::Frame& frame, const Batch& first, const Batch& second);

  std::array<std::uint8_t, longest_packet_bytes(core::FurtherValues::kMost)> bytes_{};
};

/// Nothing, if it is no such frame. The two radios' frames differ in size.
template <typename Message>
std::optional<Message> decode(std::span<const std::uint8_t> bytes);

template <typename Message>
std::optional<Message> decode(const core::Frame& frame) {
  return decode<Message>(std::span{frame.bytes.data(), frame.size});
}

}  // namespace magpie::building
