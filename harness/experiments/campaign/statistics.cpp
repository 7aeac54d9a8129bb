#include "campaign/statistics.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>

namespace magpie::campaign {

double student_t_975(std::size_t degrees_of_freedom) {
  return quantile(boost::math::students_t(static_cast<double>(degrees_of_freedom)), 0.975);
}

Statistics summarise(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const std::size_t count = values.size();
  Statistics statistics{boost::math::statistics::mean(values), values[p95_rank(count)], std::nullopt};
  if (count < 2) return statistics;
  statistics.margin = student_t_975(count - 1) * std::sqrt(boost::math::statistics::sample_variance(values) /
                                                           static_cast<double>(count));
  return statistics;
}

}  // namespace magpie::campaign
