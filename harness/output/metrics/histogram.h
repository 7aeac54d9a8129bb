// Durations in buckets. Unlike prometheus-cpp's it takes no lock and can be copied, so the engine's thread
// fills it and a scrape reads a copy.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "checker/distribution.h"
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
    fine_.add(std::max(value, Nanos{}));
  }

  [[nodiscard]] const std::vector<Nanos>& bounds() const { return bounds_; }
  /// One for each bound, and one for what lies above them all.
  [[nodiscard]] const std::vector<std::uint64_t>& counts() const { return counts_; }
  [[nodiscard]] double sum_s() const { return sum_s_; }
  /// To within 1%, where the buckets would give them only to within a factor of two.
  [[nodiscard]] std::optional<checker::Quantiles> quantiles() const { return fine_.quantiles(); }

  void archive(auto& archive) { archive(counts_, sum_s_, fine_); }

 private:
  std::vector<Nanos> bounds_;
  std::vector<std::uint64_t> counts_;
  double sum_s_ = 0;
  checker::Distribution fine_;
};

}  // namespace magpie::metrics
