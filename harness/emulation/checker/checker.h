// Sees the truth that devices cannot, holds them to the rules, and keeps the accounts.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "checker/airtime.h"
#include "checker/liveness.h"
#include "checker/loss_rule.h"
#include "checker/membership_rules.h"
#include "checker/packet_arrivals.h"
#include "checker/power_rules.h"
#include "checker/reading_counter.h"
#include "checker/service_ledger.h"
#include "checker/slot_ledger.h"
#include "checker/slot_timing.h"
#include "checker/time_rule.h"
#include "checker/truth.h"
#include "checker/violation.h"
#include "node/cache.h"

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

  void advance(TrueTime time) {
    slots_.advance(time);
    service_.advance(time);
  }
  void observe(const node::Record& record);
  void observe(const medium::FrameOutcome& frame);
  void observe(const node::Input& input);
  void audit(TrueTime time, std::span<const node::DeviceSnapshot> meters);
  void fault_begins() { liveness_.fault_begins(); }
  void fault_ends() { liveness_.fault_ends(); }

  [[nodiscard]] Promises promises() const { return promises_; }
  [[nodiscard]] const Truth& truth() const { return truth_; }
  [[nodiscard]] const Violations& violations() const { return violations_; }
  /// Breaches of rules that the protocol does not promise.
  [[nodiscard]] const Violations& warnings() const { return warnings_; }
  [[nodiscard]] const std::optional<Formation>& formation() const { return formation_; }
  [[nodiscard]] const SlotLedger& slots() const { return slots_; }
  [[nodiscard]] const ReadingTotals& readings() const { return readings_.totals(); }
  [[nodiscard]] const std::vector<Nanos>& latest_latencies() const { return readings_.latencies(); }
  [[nodiscard]] const EventCounts& events() const { return events_; }
  [[nodiscard]] const ReadingCounter& reading_ledger() const { return readings_; }
  [[nodiscard]] const LossRule& losses() const { return losses_; }
  [[nodiscard]] const ServiceLedger& service() const { return service_; }
  [[nodiscard]] const Liveness& liveness() const { return liveness_; }
  [[nodiscard]] const AirtimeMeter& airtime() const { return airtime_; }
  [[nodiscard]] ClockErrors clock_errors() const { return clock_errors_.errors(); }

  /// A hint that a record of this device is coming.
  void prefetch(NodeId device) const {
    truth_.prefetch(device);
    gate_rule_.prefetch(device);
    time_rule_.prefetch(device);
    shared_slot_rule_.prefetch(device);
    arrivals_.prefetch(device);
    slots_.prefetch(device);
    readings_.prefetch(device);
    airtime_.prefetch(device);
  }
  void archive(auto& archive) {
    archive(truth_, violations_, warnings_, gate_rule_, membership_rules_, time_rule_, shared_slot_rule_,
            arrivals_, slots_, readings_, losses_, service_, liveness_, airtime_, clock_errors_, formation_,
            events_);
  }

 private:
  void update_truth(const node::Record& record);
  void count(const node::Record& record);

  Promises promises_;
  Truth truth_;
  std::vector<core::Millivolts> highest_gates_;
  Reach reach_;
  Violations violations_, warnings_;
  GateRule gate_rule_;
  MembershipRules membership_rules_;
  TimeRule time_rule_;
  SharedSlotRule shared_slot_rule_;
  PacketArrivals arrivals_;
  SlotLedger slots_;
  ReadingCounter readings_;
  LossRule losses_;
  ServiceLedger service_;
  Liveness liveness_;
  AirtimeMeter airtime_;
  ClockErrorMeter clock_errors_;
  std::optional<Formation> formation_;
  EventCounts events_;
};

}  // namespace magpie::checker
