// Records that wait for their window. They leave in the one global order: by time, then by device, then as
// each device made them.
#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

#include "node/messages.h"

namespace magpie::run {

class RecordQueue {
 public:
  void push(const node::Record& record) {
    if (free_.empty()) {
      free_.push_back(static_cast<std::uint32_t>(records_.size()));
      records_.emplace_back();
    }
    records_[free_.back()] = record;
    order_.push(
        {record.time, std::uint64_t{record.device.value} << kArrivalBits | arrivals_++, free_.back()});
    free_.pop_back();
  }

  [[nodiscard]] TrueTime next() const { return order_.empty() ? kEndOfTime : order_.top().time; }

  /// It lasts until the next `push`.
  const node::Record& pop() {
    free_.push_back(order_.top().index);
    order_.pop();
    return records_[free_.back()];
  }

 private:
  static constexpr unsigned kArrivalBits = 48;
  /// A record is large, so only this moves in the heap.
  struct Place {
    TrueTime time;
    std::uint64_t device_and_arrival = 0;
    std::uint32_t index = 0;

    friend bool operator>(const Place& a, const Place& b) {
      return a.time != b.time ? a.time > b.time : a.device_and_arrival > b.device_and_arrival;
    }
  };

  std::priority_queue<Place, std::vector<Place>, std::greater<>> order_;
  std::vector<node::Record> records_;
  std::vector<std::uint32_t> free_;  ///< Indices into `records_`.
  std::uint64_t arrivals_ = 0;
};

}  // namespace magpie::run
