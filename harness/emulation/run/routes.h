// The ways that readings took to a sink, as the checker followed them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "checker/checker.h"

namespace magpie::run {

class Routes {
 public:
  struct Hop {
    std::optional<NodeId> next;  ///< Where the last reading that arrived went from this device.
    std::uint64_t relayed = 0;   ///< Others' readings that arrived through it.
  };

  explicit Routes(std::size_t devices = 0) : hops_(devices) {}

  /// After each record that the checker has seen.
  void follow(const checker::Checker& checker) {
    for (const checker::ReadingOutcome& reading : checker.reading_ledger().settled()) {
      if (!reading.arrival || !reading.arrival->relays || reading.source == reading.arrival->sink) continue;
      NodeId from = reading.source;
      for (const NodeId relay : *reading.arrival->relays) {
        hops_[from.value].next = relay;
        ++hops_[relay.value].relayed;
        from = relay;
      }
      hops_[from.value].next = reading.arrival->sink;
    }
  }
  [[nodiscard]] const Hop& operator[](NodeId device) const { return hops_[device.value]; }

  void archive(auto& archive) { archive(hops_); }

 private:
  std::vector<Hop> hops_;  ///< By ID.
};

}  // namespace magpie::run
