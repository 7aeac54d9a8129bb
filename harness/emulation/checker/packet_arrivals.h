// A sink hands over only what reached it, and a slot's packet only once.
#pragma once

#include <optional>
#include <vector>

#include "checker/truth.h"
#include "checker/violation.h"
#include "medium/fate.h"
#include "node/cache.h"

namespace magpie::checker {

/// How long a sink, busy with its storage, may take to hand a packet over.
inline constexpr Nanos kHandOverLimit = std::chrono::seconds{1};

class PacketArrivals {
 public:
  explicit PacketArrivals(const Truth& truth) : truth_(truth), devices_(truth.size()) {}

  void observe(const medium::FrameOutcome& frame);
  /// When the packet that is handed over started. Nothing if another sink was first with it, or if there
  /// was no such packet, which is a violation.
  std::optional<TrueTime> hand_over(TrueTime time, NodeId sink, const core::Reception& reception,
                                    Violations& violations);

  void prefetch(NodeId device) const { node::prefetch(devices_[device.value]); }
  void archive(auto& archive) { archive(devices_, held_); }

 private:
  struct Packet {
    NodeId sender, sink;
    TrueTime start, deadline;
    bool first = true;  ///< No other sink has handed it over.
  };
  struct Device {
    bool uses_slots = false;
    bool overheard = false;              ///< Some frame of its has reached somebody.
    std::optional<TrueTime> last_loose;  ///< When the latest packet outside a slot that reached it started.
  };

  /// Outside slots, readings may be relayed, or be held back and handed over in parts.
  [[nodiscard]] bool may_have_come_loose(NodeId sink, const core::Reception& reception) const;

  const Truth& truth_;
  std::vector<Device> devices_;
  std::vector<Packet> held_;  ///< Oldest first.
};

}  // namespace magpie::checker
