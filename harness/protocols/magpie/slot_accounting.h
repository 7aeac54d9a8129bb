// Accounts for every scheduled slot, as delivered or as lost for exactly one cause.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "checker/reach.h"
#include "checker/schedule.h"
#include "checker/truth.h"
#include "magpie/round_clock.h"
#include "manifest/manifest.h"
#include "medium/fate.h"

namespace magpie::protocols {

class SlotAccounting final : public checker::SlotLedger, RoundClock::Client {
 public:
  SlotAccounting(const manifest::Manifest& manifest, const checker::Truth& truth, const checker::Reach& reach,
                 checker::SlotListener& listener);

  void advance(TrueTime time);
  /// `truth` already holds what the record says.
  void observe(const node::Record& record);
  void observe(const medium::FrameOutcome& frame);
  /// A sink is the first to hand over the packet that started at `start`.
  void on_delivery(TrueTime time, TrueTime start, const core::Reception& reception);

  void archive(auto& archive) { archive(formed_, cycle_, rounds_, activity_, pending_, totals_, accounts_); }

 private:
  struct Window {
    TrueTime start, end;
  };
  struct Activity {
    bool always_ready = false;
    std::optional<Window> window;  ///< A sink's latest for a slot.
    TrueTime served;               ///< Up to when its periods have had their slots.
    Nanos shown_cycle{};           ///< The last that its status showed, other than zero.
    std::optional<TrueTime> control_until;
    std::optional<TrueTime> unscheduled_packet;  ///< The last that it sent before its rounds began.
    bool drifted = false;                        ///< Its last packet missed the window.
  };
  /// A packet whose fate depends on what the sink does next.
  struct Pending {
    NodeId reporter, sink;
    TrueTime start, end;
    TrueTime deadline;
    Cause cause{};  ///< Should nothing more happen.
    bool arrived = false;
  };

  [[nodiscard]] Cause silence_cause(NodeId reporter, TrueTime time) const override;
  void on_silent_round(NodeId reporter, TrueTime due, Cause cause) override;

  void on_status(NodeId device, TrueTime time);
  void on_sink_window(NodeId sink, Window window);
  void on_unheard(NodeId reporter, const node::record::Transmit& sent);
  [[nodiscard]] std::optional<Cause> why_sink_was_away(NodeId sink, NodeId reporter, TrueTime start) const;
  [[nodiscard]] bool short_of_energy(NodeId device, TrueTime time) const;
  [[nodiscard]] bool busy(NodeId device, TrueTime time) const;
  [[nodiscard]] bool meant_for(Window window, const Pending& packet) const;
  void settle(const checker::SlotOutcome& slot);

  const checker::Truth& truth_;
  const checker::Reach& reach_;
  checker::SlotListener& listener_;
  Nanos tick_;
  Nanos lead_;
  Nanos period_;  ///< Zero without one.

  RoundClock rounds_;
  std::vector<Activity> activity_;
  std::vector<Pending> pending_;
};

}  // namespace magpie::protocols
