// Accounts for every period of every reporter, as met or as missing for one reason.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "checker/alarm_meter.h"
#include "checker/protocol_checker.h"
#include "checker/reach.h"
#include "checker/relay_tracker.h"
#include "checker/service.h"
#include "checker/truth.h"

namespace magpie::checker {

class ServiceLedger {
 public:
  ServiceLedger(const manifest::Manifest& manifest, const Truth& truth, const Reach& reach,
                const ReadingCounter& readings, const RelayTracker& relays, const ProtocolChecker& protocol);

  /// Closes the periods that end by `time`.
  void advance(TrueTime time) {
    while (period_end_ <= time) close_period();
  }
  /// `truth` and `readings` have seen the record.
  void observe(const node::Record& record);

  /// Of the readings that the latest record brought to a sink, those that were the first of their period.
  [[nodiscard]] const std::vector<ReadingOutcome>& newly_met() const { return newly_met_; }
  /// It has been advanced to `now`.
  [[nodiscard]] Service service(TrueTime now) const;

  void archive(auto& archive) { archive(period_end_, reporters_, whole_, judged_, newly_met_, alarms_); }

 private:
  /// A period that is over and not met, of which a reading may yet arrive.
  struct Open {
    TrueTime start;
    std::uint32_t unsettled = 0;
    Missing why{};
    bool far = false;
  };
  struct Reporter {
    ReporterService account;
    /// The periods in which no path led to a sink, by the reasons that they would otherwise have. Only the
    /// rest of the run can show whether distance was to blame.
    ReporterService far;
    node::Hours hours;
    TrueTime installed;     ///< It owes no period that starts before.
    TrueTime freshest;      ///< When the newest of its readings to arrive was taken.
    std::deque<Open> open;  ///< Oldest first.
    struct {
      bool met = false, took = false, lost_power = false;
      std::uint32_t unsettled = 0;
    } running;  ///< The period that is not over.

    void archive(auto& archive) { archive(account, far, freshest, open, running); }
  };
  struct Arrivals {
    ServiceSpan counts;
    Distribution latency;

    void archive(auto& archive) { archive(counts, latency); }
  };

  void close_period();
  [[nodiscard]] Missing why_missing(const Reporter& reporter) const;
  [[nodiscard]] bool has_path(NodeId reporter, TrueTime time) const;
  [[nodiscard]] bool joined(NodeId reporter) const;
  void settle(const ReadingOutcome& reading);
  void count_arrival(Arrivals& arrivals, TrueTime taken, const ReadingOutcome::Arrival& arrival) const;
  /// Applies `change` to each of the account's Periods that the one from `start` belongs in.
  void book(ReporterService& account, TrueTime start, auto change) const;
  [[nodiscard]] bool is_on_its_way(const Reporter& reporter, TrueTime start, TrueTime now) const;
  [[nodiscard]] ReporterService account_now(const Reporter& reporter, TrueTime now) const;

  const Truth& truth_;
  const Reach& reach_;
  const ReadingCounter& readings_;
  const RelayTracker& relays_;
  const ProtocolChecker& protocol_;
  Nanos period_;  ///< Zero without one.
  TrueTime period_end_;
  std::vector<Reporter> reporters_;  ///< By ID, from 1.
  Arrivals whole_;
  std::optional<Arrivals> judged_;
  std::vector<ReadingOutcome> newly_met_;
  AlarmMeter alarms_;
};

}  // namespace magpie::checker
