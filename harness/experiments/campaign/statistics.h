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

/// `values` is not empty.
Statistics summarise(std::vector<double> values);

/// The 97.5th percentile of Student's t.
double student_t_975(std::size_t degrees_of_freedom);

}  // namespace magpie::campaign
