#include "node/random.h"

#include <cmath>
#include <numbers>

namespace magpie {

double portable_log(double x) {
  int exponent = 0;
  const double mantissa = std::frexp(x, &exponent);
  // ln(m) = 2 artanh((m - 1) / (m + 1)), whose series converges quickly for m in [0.5, 1).
  const double z = (mantissa - 1) / (mantissa + 1);
  double sum = 0;
  for (int k = 33; k >= 1; k -= 2) sum = sum * z * z + 1.0 / k;
  return 2 * z * sum + exponent * std::numbers::ln2;
}

double Random::exponential() { return -portable_log(1 - uniform()); }

double Random::normal() {
  // Marsaglia's polar method needs no trigonometry.
  for (;;) {
    const double u = 2 * uniform() - 1;
    const double v = 2 * uniform() - 1;
    const double square = u * u + v * v;
    if (square > 0 && square < 1) return u * std::sqrt(-2 * portable_log(square) / square);
  }
}

}  // namespace magpie
