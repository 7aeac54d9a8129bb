// Sees the truth that devices cannot, holds them to the rules, and keeps the accounts.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "checker/membership_rules.h"
#include "checker/power_rules.h"
#include "checker/reading_counter.h"
#include "checker/slot_ledger.h"
#include "checker/time_rule.h"
#include "checker/truth.h"
#include "checker/violation.h"

namespace magpie::checker {

/// The first formation, which ends when the sink has adopted the schedule.
struct Formation {
  TrueTime time;
  std::size_t edges = 0;
};

struct EventCounts {
  std::uint64_t brownouts = 0;
  std::uint64_t alignments = 0;
  std::uint64_t realignments = 0;
  std::uint64_t clock_losses = 0;
  std::uint64_t expired_edges = 0;
  std::uint64_t dropped_readings = 0;
  std::uint64_t torn_writes = 0;
  std::uint64_t false_wakes = 0;
};

/// Records and frames come in the order of time; inputs when they are decided.
class Checker {
 public:
  Checker(const manifest::Manifest& manifest, Promises promises, SlotListener& listener);

  void advance(TrueTime time) { slots_.advance(time); }
  void observe(const node::Record& record);
  void observe(const medium::FrameOutcome& frame);
  void observe(const node::Input& input);
  void audit(TrueTime time, std::span<const node::DeviceSnapshot> meters);

  [[nodiscard]] const Truth& truth() const { return truth_; }
  [[nodiscard]] const Violations& violations() const { return violations_; }
  [[nodiscard]] const std::optional<Formation>& formation() const { return formation_; }
  [[nodiscard]] const SlotLedger& slots() const { return slots_; }
  [[nodiscard]] const ReadingTotals& readings() const { return readings_.totals(); }
  [[nodiscard]] const std::vector<Nanos>& latest_latencies() const { return readings_.latencies(); }
  [[nodiscard]] const EventCounts& events() const { return events_; }

 private:
  void update_truth(const node::Record& record);
  void count(const node::Record& record);

  Promises promises_;
  Truth truth_;
  Violations violations_;
  GateRule gate_rule_;
  MembershipRules membership_rules_;
  TimeRule time_rule_;
  SlotLedger slots_;
  ReadingCounter readings_;
  std::optional<Formation> formation_;
  EventCounts events_;
};

}  // namespace magpie::checker
