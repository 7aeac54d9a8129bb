// The one global order of records: by time, then by device, then as each device made them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "node/messages.h"

namespace magpie::node {

struct RecordOrder {
  struct Place {
    TrueTime time;
    NodeId device;
    std::uint32_t index = 0;
    friend auto operator<=>(const Place&, const Place&) = default;
  };
  std::vector<Place> places;

  /// Sorting small keys that end in the index is stable, and unlike std::stable_sort allocates nothing.
  void sort(std::span<const Record> records) {
    places.clear();
    for (const Record& record : records) {
      places.push_back({record.time, record.device, static_cast<std::uint32_t>(places.size())});
    }
    if (!std::is_sorted(places.begin(), places.end())) std::sort(places.begin(), places.end());
  }
};

}  // namespace magpie::node
