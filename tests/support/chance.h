// Allowances for counts that chance decides. The draws are seeded, so a test that passes always will.
#pragma once

#include <gtest/gtest.h>

#include <cmath>

namespace magpie::test {

/// Whether `seen` is within three standard deviations of `mean`.
inline testing::AssertionResult likely(auto seen, double mean, double variance) {
  const double deviations = (static_cast<double>(seen) - mean) / std::sqrt(variance);
  if (std::abs(deviations) <= 3) return testing::AssertionSuccess();
  return testing::AssertionFailure() << seen << " is " << deviations << " standard deviations from " << mean;
}

inline testing::AssertionResult binomial(auto seen, double trials, double probability) {
  return likely(seen, trials * probability, trials * probability * (1 - probability));
}

}  // namespace magpie::test
