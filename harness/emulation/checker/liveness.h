// Whoever could deliver does so, sooner or later.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "checker/promises.h"
#include "checker/reach.h"
#include "checker/reading_counter.h"
#include "checker/truth.h"

namespace magpie::checker {

/// A reporter is apart while it is powered, lit and able to pay for a packet, no fault is in force, it and
/// a powered, lit sink can hear each other, directly or through such relays, and still no reading of its
/// arrives.
class Liveness {
 public:
  Liveness(const manifest::Manifest& manifest, const DevicePromises& promises, const Truth& truth,
           const Reach& reach, const ReadingCounter& readings);

  void fault_begins();
  void fault_ends();
  /// Flags each reporter, once, whose time apart since it was last heard has passed the limit. It is a
  /// violation only if the reporter has promised otherwise.
  void audit(TrueTime time, std::span<const node::DeviceSnapshot> meters, Nanos cycle, Violations& violations,
             Violations& warnings);

  /// `reporting.heard_within`, or else what suits the period and the cycle.
  [[nodiscard]] Nanos limit(Nanos cycle) const;
  /// Whether some reporter that no outage holds off has been unheard for far more lit time than it used to.
  [[nodiscard]] bool someone_has_stopped(TrueTime now, Nanos cycle) const;

  void archive(auto& archive) { archive(devices_, faults_in_force_, disturbed_, audited_); }

 private:
  struct Device {
    node::Hours hours;
    core::Millivolts packet_gate;
    bool able = false;  ///< To deliver, at the last audit.
    bool flagged = false;
    Nanos apart{};

    void archive(auto& archive) { archive(able, flagged, apart); }
  };
  [[nodiscard]] bool awake(NodeId device, TrueTime time) const;
  [[nodiscard]] bool can_talk(NodeId from, NodeId to, std::span<const node::DeviceSnapshot> meters,
                              TrueTime time) const;

  const DevicePromises& promises_;
  const Truth& truth_;
  const Reach& reach_;
  const ReadingCounter& readings_;
  Nanos period_;
  std::optional<Nanos> stated_limit_;
  std::vector<Device> devices_;
  std::size_t faults_in_force_ = 0;
  bool disturbed_ = false;  ///< By a fault, since the last audit.
  TrueTime audited_;
};

}  // namespace magpie::checker
