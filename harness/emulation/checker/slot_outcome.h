// What became of one reporter's slot in one round.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string_view>

#include "core/port.h"
#include "node/units.h"

namespace magpie::checker {

enum class Cause : std::uint8_t {
  reporter_energy,   ///< Browned out, or its store was short.
  reporter_outage,   ///< A fault held it off, or reset it in mid-frame.
  reporter_busy,     ///< It was in a control exchange.
  stale_clock,       ///< It held no usable offset to network time.
  no_schedule,       ///< It did not know that a schedule runs.
  sink_energy,       ///< The sink was browned out, or its store was short.
  sink_outage,       ///< A fault held the sink off, or reset it.
  sink_busy,         ///< It was in a control exchange.
  sink_unscheduled,  ///< The sink had no time, no schedule, or another one than the reporter.
  drift,             ///< The packet missed the sink's window.
  collision,         ///< Another frame overlapped the packet, or took its window.
  channel,           ///< Loss, jamming, or no link.
  rejected,          ///< The sink received the packet and did not hand it over.
  out_of_reach,      ///< No sink is near enough to hear the reporter.
  short_cycle,       ///< The cycle is shorter than the time that it takes to prepare a slot.
  reporter_skipped,  ///< It had its slot, the time and the energy, and sent nothing.
  sink_asleep,       ///< The sink had the schedule and the energy, and opened no window.
};
inline constexpr std::size_t kCauses = 17;
inline constexpr std::array<std::string_view, kCauses> kCauseNames{
    "reporter_energy",  "reporter_outage", "reporter_busy", "stale_clock",      "no_schedule",
    "sink_energy",      "sink_outage",     "sink_busy",     "sink_unscheduled", "drift",
    "collision",        "channel",         "rejected",      "out_of_reach",     "short_cycle",
    "reporter_skipped", "sink_asleep"};
constexpr std::string_view name(Cause cause) { return kCauseNames[static_cast<std::size_t>(cause)]; }

/// Lost slots, indexed by cause.
struct Losses {
  std::array<std::uint64_t, kCauses> counts{};

  std::uint64_t& operator[](Cause cause) { return counts[static_cast<std::size_t>(cause)]; }
  std::uint64_t operator[](Cause cause) const { return counts[static_cast<std::size_t>(cause)]; }
  [[nodiscard]] std::uint64_t total() const {
    return std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
  }
};

/// Settled up to a round after `time`, so outcomes come in order only for each reporter's deliveries.
struct SlotOutcome {
  NodeId reporter;
  TrueTime time;  ///< When its packet started, or was due to.
  std::optional<Cause> lost;
  /// Of a delivered slot: when and what the sink handed over.
  TrueTime handed_over;
  core::Reception reception;
};

class SlotListener {
 public:
  virtual ~SlotListener() = default;
  virtual void on_slot(const SlotOutcome& slot) = 0;
  /// A packet was handed over that counts as no slot: the protocol has none, or sent it besides.
  virtual void on_unslotted(const SlotOutcome& /*packet*/) {}
};

}  // namespace magpie::checker
