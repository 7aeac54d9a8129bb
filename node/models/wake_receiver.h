// The wake-up receiver, from the moment that the medium has decided that it heard a frame.
#pragma once

#include <optional>

#include "node/cache.h"
#include "node/hardware.h"
#include "node/messages.h"
#include "node/random.h"

namespace magpie::node {

class WakeReceiver {
 public:
  WakeReceiver(const Hardware& hardware, std::uint64_t seed, NodeId device);

  /// Returns whether that changed anything. Latched frames stay latched.
  bool listen(std::optional<core::WakePattern> pattern);
  [[nodiscard]] Power load() const { return pattern_ ? listen_power_ : Power{}; }

  void power_up(TrueTime now) { powered_since_ = now; }
  void power_down();

  /// Latches the frame, unless power has failed since it ended.
  void hear(TrueTime now, const input::Wake& wake);
  [[nodiscard]] TrueTime next_interrupt() const {
    return latched_.empty() ? kEndOfTime : latched_.front().due;
  }
  /// To be called at `next_interrupt`.
  core::Frame take_frame();

  void archive(auto& archive) { archive(random_, pattern_, powered_since_, latched_); }

 private:
  struct Latched {
    TrueTime due;
    core::Frame frame;
  };

  Power listen_power_;
  Nanos jitter_;
  Random random_;
  std::optional<core::WakePattern> pattern_;
  TrueTime powered_since_ = kEndOfTime;
  SmallVector<Latched, 1> latched_;  ///< Earliest first.
};

}  // namespace magpie::node
