// The wake-up frames that devices have run ahead to send, on patterns where others expect one, such as time
// beacons. A listener that runs ahead too takes its guess from here, instead of waiting for the medium.
#pragma once

#include <map>

#include "node/messages.h"

namespace magpie::node {

class Almanac {
 public:
  void note(const record::Transmit& transmit) {
    frames_[transmit.pattern][transmit.start] = {transmit.frame, transmit.end};
  }
  void forget_before(TrueTime time) {
    for (auto& [pattern, frames] : frames_) frames.erase(frames.begin(), frames.lower_bound(time));
  }

  /// The first that starts at `time` or later; null if none is known.
  [[nodiscard]] const input::Wake* first(core::WakePattern pattern, TrueTime time) const {
    const auto frames = frames_.find(pattern);
    if (frames == frames_.end()) return nullptr;
    const auto frame = frames->second.lower_bound(time);
    return frame == frames->second.end() ? nullptr : &frame->second;
  }

 private:
  /// By start.
  std::map<core::WakePattern, std::map<TrueTime, input::Wake>> frames_;
};

}  // namespace magpie::node
