#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace magpie::campaign {

struct Statistics {
  double mean = 0;
  double p95 = 0;                ///< By nearest rank.
  std::optional<double> margin;  ///< Half of Student's 95% interval for the mean. It needs two values.
};

/// Where the 95th percentile stands among so many sorted values, from 0.
constexpr std::size_t p95_rank(std::size_t count) { return (count * 95 + 99) / 100 - 1; }

/// `values` is not empty.
Statistics summarise(std::vector<double> values);

/// The 97.5th percentile of Student's t.
double student_t_975(std::size_t degrees_of_freedom);

}  // namespace magpie::campaign
