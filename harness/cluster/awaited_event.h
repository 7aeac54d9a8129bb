// Looks out for the event that a run is to go on until.
#pragma once

#include <optional>
#include <string>

#include "cluster/inspection.h"
#include "proto/medium.pb.h"
#include "run/hooks.h"

namespace magpie::cluster {

class AwaitedEvent {
 public:
  /// Throws text::InputError. Only what happens from now on counts.
  AwaitedEvent(const v1::Until& until, const run::Emulation& emulation);

  void observe(const node::Record& record);
  void observe(const medium::FrameOutcome& frame);
  void observe(const faults::Event& event);
  /// Between two windows.
  void observe(const run::Emulation& emulation);

  [[nodiscard]] const std::optional<v1::Cause>& cause() const { return cause_; }

 private:
  void note(v1::Until::Event event, TrueTime time, std::optional<NodeId> device, const std::string& what);

  std::array<bool, v1::Until::Event_ARRAYSIZE> wanted_{};
  DeviceChoice devices_;
  std::uint64_t violations_;
  std::optional<v1::Cause> cause_;
};

}  // namespace magpie::cluster
