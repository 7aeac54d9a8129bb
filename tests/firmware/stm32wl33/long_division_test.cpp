#include "stm32wl33/long_division.h"

#include <gtest/gtest.h>

#include <random>

namespace magpie::stm32wl33 {
namespace {

testing::AssertionResult divides_as_the_host(std::int64_t dividend, std::int64_t divisor) {
  const Division result = divide(dividend, divisor);
  if (static_cast<std::int64_t>(result.quotient) == dividend / divisor &&
      static_cast<std::int64_t>(result.remainder) == dividend % divisor) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << dividend << " / " << divisor;
}

TEST(LongDivision, AgreesWithTheHostAtEveryLengthAndSign) {
  std::mt19937_64 random(1);
  const auto any = [&] {
    const auto magnitude = static_cast<std::int64_t>(random() >> (1 + random() % 63));
    return random() % 8 == 0 ? -magnitude : magnitude;
  };
  for (int trial = 0; trial < 1'000'000; ++trial) {
    const std::int64_t divisor = any();
    if (divisor == 0) continue;
    ASSERT_TRUE(divides_as_the_host(any(), divisor));
  }
  for (const std::int64_t divisor : {INT64_MIN, std::int64_t{1}, std::int64_t{2}, INT64_MAX}) {
    EXPECT_TRUE(divides_as_the_host(INT64_MIN, divisor));
    EXPECT_TRUE(divides_as_the_host(INT64_MAX, divisor));
  }
}

TEST(LongDivision, HoldsWhereItsEstimatesAreWorst) {
  // The largest digits, by the divisors at each end of each reciprocal's range.
  for (std::int64_t top = 512; top <= 1024; ++top) {
    for (const std::int64_t divisor : {top << 21, (top << 21) - 1, top, top - 1}) {
      for (const std::int64_t quotient : {0xFFFFFFFFLL, 0xFF00FF00LL, 0x00FFFFFFLL}) {
        ASSERT_TRUE(divides_as_the_host(quotient * divisor, divisor));
        ASSERT_TRUE(divides_as_the_host(quotient * divisor + (divisor - 1), divisor));
      }
    }
  }
}

}  // namespace
}  // namespace magpie::stm32wl33
