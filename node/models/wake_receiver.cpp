#include "models/wake_receiver.h"

#include <algorithm>
#include <utility>

namespace magpie::node {

WakeReceiver::WakeReceiver(const Hardware& hardware, std::uint64_t seed, NodeId device)
    : listen_power_(hardware.wur_listen_power),
      jitter_(hardware.wur_jitter),
      random_(seed, device.value, "wake jitter") {}

bool WakeReceiver::listen(std::optional<core::WakePattern> pattern) {
  return std::exchange(pattern_, pattern) != pattern;
}

void WakeReceiver::power_down() {
  pattern_.reset();
  latched_.clear();
  powered_since_ = kEndOfTime;
}

void WakeReceiver::hear(TrueTime now, const input::Wake& wake) {
  if (powered_since_ >= wake.frame_end) return;
  const TrueTime due = now + Nanos{random_.between(0, 2 * jitter_.count())};
  const auto later =
      std::find_if(latched_.begin(), latched_.end(), [&](const Latched& other) { return other.due > due; });
  latched_.insert(later, {due, wake.frame});
}

core::Frame WakeReceiver::take_frame() {
  const core::Frame frame = latched_.front().frame;
  latched_.erase(latched_.begin());
  return frame;
}

}  // namespace magpie::node
