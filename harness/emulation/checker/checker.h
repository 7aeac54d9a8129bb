// Sees the truth that devices cannot, holds them to the rules, and keeps the accounts.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "checker/airtime.h"
#include "checker/liveness.h"
#include "checker/loss_rule.h"
#include "checker/packet_arrivals.h"
#include "checker/promises.h"
#include "checker/protocol_checker.h"
#include "checker/reading_counter.h"
#include "checker/region_rule.h"
#include "checker/relay_tracker.h"
#include "checker/sequence_rule.h"
#include "checker/service_ledger.h"
#include "checker/truth.h"
#include "checker/violation.h"

namespace magpie::checker {

/// Records and frames come in the order of time; inputs when they are decided.
class Checker {
 public:
  Checker(const manifest::Manifest& manifest, Promises promises, const ProtocolCheckerFactory& make_protocol,
          SlotListener& listener);

  void advance(TrueTime time) {
    protocol_->advance(time);
    service_.advance(time);
  }
  void observe(const node::Record& record);
  void observe(const medium::FrameOutcome& frame);
  void observe(const node::Input& input);
  void audit(TrueTime time, std::span<const node::DeviceSnapshot> meters);
  void fault_begins() { liveness_.fault_begins(); }
  void fault_ends() { liveness_.fault_ends(); }
  void follow_moves(const std::vector<manifest::Fault>& faults) { reach_.follow_moves(faults); }

  [[nodiscard]] Promises promises() const { return promises_.of_protocol(); }
  [[nodiscard]] const Truth& truth() const { return truth_; }
  [[nodiscard]] const Violations& violations() const { return violations_; }
  /// Breaches of rules that the protocol does not promise.
  [[nodiscard]] const Violations& warnings() const { return warnings_; }
  [[nodiscard]] const ReadingTotals& readings() const { return readings_.totals(); }
  [[nodiscard]] const std::vector<Nanos>& latest_latencies() const { return readings_.latencies(); }
  [[nodiscard]] const EventCounts& events() const { return events_; }
  [[nodiscard]] const ReadingCounter& reading_ledger() const { return readings_; }
  [[nodiscard]] const PacketArrivals& arrivals() const { return arrivals_; }
  [[nodiscard]] const LossRule& losses() const { return losses_; }
  [[nodiscard]] const ServiceLedger& service() const { return service_; }
  [[nodiscard]] const Liveness& liveness() const { return liveness_; }
  [[nodiscard]] const AirtimeMeter& airtime() const { return airtime_; }

  /// The protocol's, for `every: cycle`; zero while it has none.
  [[nodiscard]] Nanos cycle() const { return protocol_->cycle(); }
  /// As the protocol sees it, for `stop_when: formed`.
  [[nodiscard]] bool formed() const { return formation().has_value(); }
  [[nodiscard]] const std::optional<Formation>& formation() const { return protocol_->formation(); }
  [[nodiscard]] ForestShape forest() const { return protocol_->forest(); }
  [[nodiscard]] const SlotLedger& slots() const { return protocol_->slots(); }
  [[nodiscard]] ClockErrors clock_errors() const { return protocol_->clock_errors(); }

  void archive(auto& archive) {
    archive(truth_, reach_, relays_, violations_, warnings_, events_, *protocol_, arrivals_, readings_,
            losses_, service_, liveness_, sequences_, airtime_, region_);
  }

 private:
  void update_truth(const node::Record& record);
  void trace(ReadingOutcome& reading);
  void count(const node::Record& record);

  DevicePromises promises_;
  Truth truth_;
  std::vector<core::Millivolts> boot_levels_;
  Reach reach_;
  Violations violations_, warnings_;
  EventCounts events_;
  std::unique_ptr<ProtocolChecker> protocol_;
  PacketArrivals arrivals_;
  ReadingCounter readings_;
  RelayTracker relays_;
  LossRule losses_;
  ServiceLedger service_;
  Liveness liveness_;
  SequenceRule sequences_;
  AirtimeMeter airtime_;
  RegionRule region_;
};

}  // namespace magpie::checker
