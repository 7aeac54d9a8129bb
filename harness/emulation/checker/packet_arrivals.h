// A sink hands over only what reached it, and a packet that was sent straight to it only once.
#pragma once

#include <optional>
#include <vector>

#include "checker/protocol_checker.h"
#include "checker/truth.h"
#include "checker/violation.h"
#include "medium/fate.h"

namespace magpie::checker {

/// How long a sink, busy with its storage, may take to hand a packet over.
inline constexpr Nanos kHandOverLimit = std::chrono::seconds{1};

class PacketArrivals {
 public:
  PacketArrivals(const Truth& truth, const ProtocolChecker& protocol)
      : truth_(truth), protocol_(protocol), devices_(truth.size()) {}

  void observe(const medium::FrameOutcome& frame);
  /// When the packet that is handed over started. Nothing if another sink was first with it, or if there
  /// was no such packet, which is a violation.
  std::optional<TrueTime> hand_over(TrueTime time, NodeId sink, const core::Reception& reception,
                                    Violations& violations);

  /// The packets of reporters that have reached a sink.
  [[nodiscard]] std::uint64_t received(NodeId sink) const { return devices_[sink.value].received; }

  void archive(auto& archive) { archive(devices_, held_); }

 private:
  struct Packet {
    NodeId sender, sink;
    TrueTime start, deadline;
    bool first = true;  ///< No other sink has handed it over.
  };
  struct Device {
    bool overheard = false;               ///< Some frame of its has reached somebody.
    std::optional<TrueTime> last_packet;  ///< When the latest packet that reached it started.
    std::uint64_t received = 0;           ///< From reporters.
  };

  /// Unless the protocol has promised otherwise, readings may be relayed, or be held back and handed over in
  /// parts.
  [[nodiscard]] bool may_have_come_loose(NodeId sink, const core::Reception& reception) const;

  const Truth& truth_;
  const ProtocolChecker& protocol_;
  std::vector<Device> devices_;
  std::vector<Packet> held_;  ///< Oldest first.
};

}  // namespace magpie::checker
