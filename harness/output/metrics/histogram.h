// Durations in buckets. Unlike prometheus-cpp's it takes no lock and can be copied, so the engine's thread
// fills it and a scrape reads a copy.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "node/units.h"

namespace magpie::metrics {

class Histogram {
 public:
  /// Bounds go 1, 2, 5, 10... times `lowest`, for so many powers of ten.
  Histogram(Nanos lowest, int decades) {
    for (Nanos power = lowest; decades-- > 0; power *= 10)
      bounds_.insert(bounds_.end(), {power, 2 * power, 5 * power});
    counts_.resize(bounds_.size() + 1);
  }

  void observe(Nanos value) {
    ++counts_[std::lower_bound(bounds_.begin(), bounds_.end(), value) - bounds_.begin()];
    sum_s_ += to_seconds(value);
  }

  [[nodiscard]] const std::vector<Nanos>& bounds() const { return bounds_; }
  /// One for each bound, and one for what lies above them all.
  [[nodiscard]] const std::vector<std::uint64_t>& counts() const { return counts_; }
  [[nodiscard]] double sum_s() const { return sum_s_; }

  void archive(auto& archive) { archive(counts_, sum_s_); }

 private:
  std::vector<Nanos> bounds_;
  std::vector<std::uint64_t> counts_;
  double sum_s_ = 0;
};

}  // namespace magpie::metrics
