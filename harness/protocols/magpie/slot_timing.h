// When scheduled packets really went on the air: against each other, and against the sink's windows.
#pragma once

#include <optional>
#include <vector>

#include "checker/distribution.h"
#include "checker/schedule.h"
#include "checker/truth.h"
#include "checker/violation.h"
#include "manifest/manifest.h"

namespace magpie::protocols {

/// Whether a window and a packet, given by twice their middles, belong to one slot.
constexpr bool in_one_slot(Nanos twice_apart, Nanos tick) { return std::chrono::abs(twice_apart) <= tick; }

/// A sink centres a slot's window on where it expects the packet, so the distance between their middles is
/// the true error between the two clocks.
class ClockErrorMeter {
 public:
  ClockErrorMeter(const manifest::Manifest& manifest, const checker::Truth& truth)
      : truth_(truth), tick_(manifest.devices.front().hardware.tick) {}

  void observe(const node::Record& record);
  [[nodiscard]] checker::ClockErrors errors() const {
    return {packets_, errors_.count(), errors_.quantiles()};
  }

  void archive(auto& archive) { archive(packet_, windows_, packets_, errors_); }

 private:
  struct Use {
    NodeId device;
    Nanos twice_middle{};
  };
  bool measure(const Use& packet, const Use& window);

  const checker::Truth& truth_;
  Nanos tick_;
  std::optional<Use> packet_;  ///< The latest, until it is measured.
  std::vector<Use> windows_;   ///< The latest of each sink.
  std::uint64_t packets_ = 0;
  checker::Distribution errors_;
};

/// Two reporters on one schedule send in one slot, whichever slots they claim. Clocks that may be wrong, and
/// a slot map that is being replaced, are an excuse: then the packets met by accident.
class SharedSlotRule {
 public:
  SharedSlotRule(const manifest::Manifest& manifest, const checker::Truth& truth);

  void observe(const node::Input& input);
  /// Takes every record, whoever made it.
  void follow(const node::Record& record);
  /// Then takes those of the devices that have made the promise.
  void check(const node::Record& record, checker::Violations& violations);

  void archive(auto& archive) { archive(clocks_, wild_clocks_, unsettled_until_, latest_); }

 private:
  struct Clock {
    std::optional<TrueTime> time_taken;
    TrueTime renumbered_until;  ///< It may still use its slot of an earlier epoch.
    bool keeper_lost = false;   ///< It lost the network's time, and has not booted since.
    core::Epoch epoch;
    NodeId issuer;
    bool wild = false;  ///< It drifts by more than the firmware was told.
  };
  struct Packet {
    NodeId sender;
    TrueTime start;
  };
  [[nodiscard]] bool share_a_schedule(NodeId a, NodeId b, TrueTime time) const;

  const checker::Truth& truth_;
  Nanos nearness_;
  Nanos age_limit_;
  Drift drift_bound_;
  std::vector<Clock> clocks_;
  std::size_t wild_clocks_ = 0;
  TrueTime unsettled_until_;
  std::optional<Packet> latest_;
};

}  // namespace magpie::protocols
