// Counts the readings that were taken, and the distinct ones that reached the sink.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "checker/violation.h"
#include "node/messages.h"

namespace magpie::checker {

struct ReadingTotals {
  std::uint64_t taken = 0;
  std::uint64_t delivered = 0;
};

/// A repeat is recognised among its source's last kRemembered readings, by sequence and value together:
/// sequences may start again after the root loses its clock.
class ReadingCounter {
 public:
  static constexpr std::size_t kRemembered = 128;

  explicit ReadingCounter(std::size_t devices) : sources_(devices) {}
  void observe(const node::Record& record, Violations& violations);
  [[nodiscard]] const ReadingTotals& totals() const { return totals_; }

 private:
  struct Source {
    ReadingTotals counts;
    std::uint64_t highest = 0;
    std::vector<std::uint64_t> recent;  ///< A ring.

    bool is_new(core::Reading reading);
  };

  std::vector<Source> sources_;
  ReadingTotals totals_;
};

}  // namespace magpie::checker
