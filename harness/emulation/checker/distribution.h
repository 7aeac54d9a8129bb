// Quantiles of any number of durations, in constant memory.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "node/units.h"

namespace magpie::checker {

/// Each is the least value that so large a share does not exceed, rounded up by less than 1%.
struct Quantiles {
  Nanos p50{}, p90{}, p95{}, p99{};
  Nanos max{};  ///< Exact.
};

class Distribution {
 public:
  /// `value` is not negative.
  void add(Nanos value);
  [[nodiscard]] std::uint64_t count() const { return count_; }
  /// Nothing while it is empty.
  [[nodiscard]] std::optional<Quantiles> quantiles() const;

  void archive(auto& archive) { archive(buckets_, count_, max_); }

 private:
  [[nodiscard]] Nanos quantile(std::uint64_t percent) const;

  std::vector<std::uint64_t> buckets_;
  std::uint64_t count_ = 0;
  Nanos max_{};
};

}  // namespace magpie::checker
