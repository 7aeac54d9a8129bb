// The frames of the `building` extension. frames.cpp lists their bit layouts.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "building/plan.h"
#include "core/port.h"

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

/// Consecutive readings, one period apart.
struct Batch {
  static constexpr std::uint32_t kSequences = 1U << 24U;
  static constexpr Duration kAgeUnit = core::milliseconds(200);
  static constexpr std::uint32_t kUnknownAge = (1U << 24U) - 1;

  std::uint32_t first = 0;
  std::uint32_t age = kUnknownAge;  ///< Of the first.
  std::uint8_t count = 0;
  std::array<std::uint16_t, core::Reception::kMaxReadings> values{};
};

struct Report {
  NodeId source;
  TimeOffer time;
  bool addressed = false;  ///< Only the sink `time.origin` is to take it.
  bool in_slot = false;
  bool more = false;  ///< Another could follow at once.
  Batch batch;
};

struct Confirmation {
  NodeId to;
  NodeId sink;
  std::uint32_t first = 0;  ///< Of the report's batch.
  std::uint32_t phase = 0;  ///< At the start of that report.
  bool go_on = false;
};

core::Frame encode(Hail hail);
core::Frame encode(Answer answer);
core::Frame encode(Report report);
core::Frame encode(Confirmation confirmation);

/// Nothing, if it is no such frame. The two radios' frames differ in size.
template <typename Message>
std::optional<Message> decode(const core::Frame& frame);

}  // namespace magpie::building
