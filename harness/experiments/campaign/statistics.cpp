#include "campaign/statistics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace magpie::campaign {

double student_t_975(std::size_t degrees_of_freedom) {
  constexpr std::array kFew{12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060, 2.2622, 2.2281};
  if (degrees_of_freedom <= kFew.size()) return kFew.at(degrees_of_freedom - 1);
  // Fisher's expansion about the normal quantile, good to four digits from here on.
  const double x = 1 / static_cast<double>(degrees_of_freedom);
  return 1.959964 + x * (2.372271 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
}

Statistics summarise(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const std::size_t count = values.size();
  Statistics statistics{std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(count),
                        values[(count * 95 + 99) / 100 - 1], std::nullopt};
  if (count < 2) return statistics;
  double squares = 0;
  for (const double value : values) squares += (value - statistics.mean) * (value - statistics.mean);
  statistics.margin =
      student_t_975(count - 1) * std::sqrt(squares / static_cast<double>(count * (count - 1)));
  return statistics;
}

}  // namespace magpie::campaign
