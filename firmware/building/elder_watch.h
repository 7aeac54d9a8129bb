// Keeps time between reporters while there is no sink. Each overhears the slot of one with a smaller ID, its
// elder, so time flows down from the smallest ID in range and never in a circle. It costs no extra frame.
#pragma once

#include <cstdint>

#include "building/timeline.h"
#include "core/turn.h"

namespace magpie::building {

class ElderWatch {
 public:
  ElderWatch(const Plan& plan, Timeline& timeline) : plan_(plan), timeline_(timeline) {}

  /// Needs an idle radio. Returns whether it opened a window.
  bool listen_if_due(core::Turn& turn);
  /// Takes the event that ends the window. Returns whether it brought time.
  bool on_window_end(core::Turn& turn);
  /// The timeline has changed, so the next window must be worked out again.
  void replan() { due_ = {}; }

 private:
  const Plan& plan_;
  Timeline& timeline_;
  NodeId elder_{1};
  std::optional<LocalTime> due_;  ///< The start of the elder's packet.
  LocalTime not_before_;
  std::uint8_t misses_ = 0;  ///< Since it last heard any elder.
};

}  // namespace magpie::building
