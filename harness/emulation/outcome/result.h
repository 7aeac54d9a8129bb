// What an emulation found.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "checker/checker.h"
#include "faults/recovery.h"
#include "medium/fate.h"
#include "outcome/firmware_totals.h"
#include "outcome/power_ledger.h"

namespace magpie::run {

enum class Ending : std::uint8_t {
  finished,     ///< It reached the manifest's duration.
  stopped,      ///< On request.
  interrupted,  ///< By a signal.
  broken,       ///< A shard or an observer failed.
};

/// Indexed by radio, then by fate.
struct FrameCounts {
  std::array<std::array<std::uint64_t, medium::kFates>, 2> counts{};

  std::uint64_t& operator()(node::Radio radio, medium::Fate fate) {
    return counts[static_cast<std::size_t>(radio)][static_cast<std::size_t>(fate)];
  }
  std::uint64_t operator()(node::Radio radio, medium::Fate fate) const {
    return counts[static_cast<std::size_t>(radio)][static_cast<std::size_t>(fate)];
  }
  [[nodiscard]] std::uint64_t total(node::Radio radio) const;
};

inline constexpr std::array<std::string_view, node::kEnergyUses> kEnergyUseNames{
    "sleep",    "cpu",      "sensor", "storage",    "wur_listen", "wur_tx",
    "radio_tx", "radio_rx", "clock",  "conversion", "charger",    "resistance"};

struct EnergyTotals {
  Energy harvested, leaked, spilled, stored_delta;
  std::array<Energy, node::kEnergyUses> by_use{};

  void add(const node::DeviceSnapshot& meters);
  [[nodiscard]] Energy consumed() const;
};

struct DeviceResult {
  checker::DeviceTruth truth;
  checker::SlotAccount slots;
  node::DeviceSnapshot meters;
  std::uint64_t received =
      0;  ///< A sink's: the reporters' packets that reached it, whoever else they reached.
  PowerHistory power;
};

/// How a run kept to its --speed. Speeds are in times real time.
struct Pacing {
  double asked = 0, held = 0;
  Nanos greatest_lag{};  ///< In wall time.
};

struct Result {
  Ending ending = Ending::finished;
  std::string error;  ///< Why it broke.
  std::string digest;
  Nanos simulated{};
  double wall_s = 0;
  std::uint64_t windows = 0;
  std::optional<Pacing> pacing;
  struct {
    double asked = 0;  ///< Zero sets no limit.
    Nanos lag{};
  } pace_now;
  std::vector<Nanos> barrier_waits;  ///< Wall time, by worker; empty when embedded.

  std::optional<checker::Formation> formation;
  checker::ForestShape forest;  ///< At the end.
  Nanos cycle{};                ///< At the end; zero if it never formed.
  checker::SlotTotals slots;
  checker::ReadingTotals readings;
  checker::EventCounts events;
  checker::Violations violations;
  FrameCounts frames;
  TrueTime metered;                   ///< When the meters were last read: the end, unless a shard was lost.
  EnergyTotals energy;                ///< Of every device but an always-ready sink.
  std::vector<DeviceResult> devices;  ///< By ID, sinks included.
  std::vector<faults::Outcome> faults;
  faults::Continuity continuity;

  checker::Promises promises;
  checker::Service service;
  checker::Airtime airtime;
  checker::ClockErrors clock_errors;
  checker::Violations warnings;  ///< Breaches of rules that the protocol does not promise.
  Nanos heard_within{};          ///< The liveness rule's limit, at the end.
  FirmwareTotals firmware;
  checker::DropCounts drops{};
  std::uint64_t queued = 0;  ///< Readings that had not arrived at the end, and that a reporter still held.

  /// Whether figures about slots, and about a merge tree, mean anything for this protocol.
  [[nodiscard]] bool has_slots() const { return promises.unique_slots || cycle > Nanos{}; }
  [[nodiscard]] bool has_tree() const { return promises.forest || forest.edges > 0; }
  [[nodiscard]] bool complete() const { return ending == Ending::finished; }
  /// Of the opportunities; nothing if there was none.
  [[nodiscard]] std::optional<double> delivery_ratio() const;
};

}  // namespace magpie::run
