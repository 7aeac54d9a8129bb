// Finds a frame's listeners without looking at any other device.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "node/units.h"

namespace magpie::medium {

/// Devices grouped by a small key, each in at most one group. Linked through arrays, so nothing allocates.
class ListenerIndex {
 public:
  ListenerIndex(std::size_t keys, std::size_t devices) : first_(keys, kNone), links_(devices) {}

  void add(NodeId device, std::uint16_t key) {
    remove(device);
    links_[device.value] = {kNone, first_[key], key, true};
    if (first_[key] != kNone) links_[first_[key]].previous = device.value;
    first_[key] = device.value;
  }

  void remove(NodeId device) {
    Link& link = links_[device.value];
    if (!link.listed) return;
    (link.previous == kNone ? first_[link.key] : links_[link.previous].next) = link.next;
    if (link.next != kNone) links_[link.next].previous = link.previous;
    link.listed = false;
  }

  [[nodiscard]] bool contains(NodeId device) const { return links_[device.value].listed; }

  [[nodiscard]] bool empty(std::uint16_t key) const { return first_[key] == kNone; }

  /// `visit` may remove the device that it is given.
  template <typename Visit>
  void for_each(std::uint16_t key, Visit visit) {
    for (std::uint16_t device = first_[key]; device != kNone;) {
      const std::uint16_t next = links_[device].next;
      visit(NodeId{device});
      device = next;
    }
  }

  void archive(auto& archive) { archive(first_, links_); }

 private:
  static constexpr std::uint16_t kNone = UINT16_MAX;
  struct Link {
    std::uint16_t previous = kNone;
    std::uint16_t next = kNone;
    std::uint16_t key = 0;
    bool listed = false;
  };

  std::vector<std::uint16_t> first_;
  std::vector<Link> links_;
};

}  // namespace magpie::medium
