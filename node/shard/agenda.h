// Devices by their next event, so that a window costs nothing for those that sleep through it.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "node/units.h"

namespace magpie::node {

/// A binary heap that knows where each device is in it. At first, every device is due at time zero.
class Agenda {
 public:
  explicit Agenda(std::size_t devices) : places_(devices) {
    std::iota(places_.begin(), places_.end(), 0);
    for (const std::uint32_t device : places_) heap_.push_back({TrueTime{}, device});
  }

  [[nodiscard]] TrueTime earliest() const { return heap_.empty() ? kEndOfTime : heap_.front().time; }
  [[nodiscard]] TrueTime time_of(std::size_t device) const { return heap_[places_[device]].time; }

  /// Replaces `devices` with those that are due before `time`, in no particular order.
  void list_before(TrueTime time, std::vector<std::size_t>& devices) const {
    devices.clear();
    if (earliest() < time) devices.push_back(heap_.front().device);
    for (std::size_t i = 0; i < devices.size(); ++i) {
      const std::size_t left = 2 * std::size_t{places_[devices[i]]} + 1;
      for (const std::size_t child : {left, left + 1}) {
        if (child < heap_.size() && heap_[child].time < time) devices.push_back(heap_[child].device);
      }
    }
  }

  void move(std::size_t device, TrueTime time) {
    std::size_t place = places_[device];
    for (; place > 0 && time < heap_[(place - 1) / 2].time; place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
      // Added, as a branch on it would be mispredicted half the time.
      if (child + 1 < heap_.size())
        child += static_cast<std::size_t>(heap_[child + 1].time < heap_[child].time);
      if (time <= heap_[child].time) break;
      put(place, heap_[child]);
      place = child;
    }
    put(place, {time, static_cast<std::uint32_t>(device)});
  }

 private:
  struct Entry {
    TrueTime time;
    std::uint32_t device = 0;
  };

  void put(std::size_t place, Entry entry) {
    // Field by field: copying it whole would stall on the two stores that have just made it.
    heap_[place].time = entry.time;
    heap_[place].device = entry.device;
    places_[entry.device] = static_cast<std::uint32_t>(place);
  }

  std::vector<Entry> heap_;
  std::vector<std::uint32_t> places_;
};

}  // namespace magpie::node
