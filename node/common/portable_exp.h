#pragma once

#include <cmath>
#include <numbers>

namespace magpie {

/// e^x from basic arithmetic alone: the C library's may differ between processors.
inline double portable_exp(double x) {
  constexpr double kUnderflow = -700;
  if (x < kUnderflow) return 0;
  const double doublings = std::floor(x / std::numbers::ln2);
  const double rest = x - doublings * std::numbers::ln2;
  double sum = 1;
  for (int k = 16; k >= 1; --k) sum = 1 + sum * rest / k;
  return std::ldexp(sum, static_cast<int>(doublings));
}

}  // namespace magpie
