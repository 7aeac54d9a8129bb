// A priority queue for timers that are mostly set in the order in which they fire. Those wait in plain lines,
// and cost no search through a heap that has left the processor's caches.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "node/units.h"

namespace magpie::protocols {

class TimerQueue {
 public:
  using Timer = std::pair<TrueTime, NodeId>;

  /// When the first fires, or kEndOfTime.
  [[nodiscard]] TrueTime next() const { return first_.first; }

  void push(Timer timer) {
    first_ = std::min(first_, timer);
    for (std::deque<Timer>& line : lines_) {
      if (line.empty() || line.back() <= timer) return line.push_back(timer);
    }
    others_.push(timer);
  }

  /// The earliest, and of those the lowest ID. There must be one.
  Timer pop() {
    const Timer taken = std::exchange(first_, kNone);
    const auto line = std::ranges::find_if(
        lines_, [&](const auto& each) { return !each.empty() && each.front() == taken; });
    line != lines_.end() ? line->pop_front() : others_.pop();
    if (!others_.empty()) first_ = others_.top();
    for (const std::deque<Timer>& each : lines_) {
      if (!each.empty()) first_ = std::min(first_, each.front());
    }
    return taken;
  }

  void archive(auto& archive) {
    for (std::deque<Timer>& line : lines_) archive(line);
    archive(others_, first_);
  }

 private:
  static constexpr Timer kNone{kEndOfTime, NodeId{UINT16_MAX}};

  std::array<std::deque<Timer>, 3> lines_;  ///< Each in order.
  std::priority_queue<Timer, std::vector<Timer>, std::greater<>> others_;
  Timer first_ = kNone;
};

}  // namespace magpie::protocols
