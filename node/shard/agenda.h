// Devices by their next event, so that a window costs nothing for those that sleep through it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "node/cache.h"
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
  /// The device of `earliest`, if there is any device.
  [[nodiscard]] std::size_t first() const { return heap_.front().device; }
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

  /// Of the few devices at the top of the heap, the earliest that is `wanted`.
  [[nodiscard]] std::optional<std::size_t> soonest(auto wanted) const {
    constexpr std::size_t kLookedAt = 15;
    const Entry* best = nullptr;
    for (const Entry& entry : std::span(heap_).first(std::min(kLookedAt, heap_.size()))) {
      if (entry.time < (best == nullptr ? kEndOfTime : best->time) && wanted(entry.device)) best = &entry;
    }
    if (best == nullptr) return {};
    return best->device;
  }

  void move(std::size_t device, TrueTime time) {
    std::size_t place = places_[device];
    for (; place > 0 && time < heap_[(place - 1) / 2].time; place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
      // The entries three levels down, which a large heap no longer has in the cache.
      if (const std::size_t below = 8 * place + 7; below + 7 < heap_.size()) {
        prefetch_line(&heap_[below]);
        prefetch_line(&heap_[below + 4]);
        prefetch_line(&heap_[below + 7]);
      }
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
