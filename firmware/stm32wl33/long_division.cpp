// Takes the place of the compiler's routine.
#include "stm32wl33/long_division.h"

/// The Arm run-time ABI wants quotient and remainder in four registers, which is how a vector is returned.
using RegisterPair [[gnu::vector_size(16)]] = std::uint64_t;

extern "C" RegisterPair __aeabi_ldivmod(std::int64_t dividend, std::int64_t divisor) {
  const auto [quotient, remainder] = magpie::stm32wl33::divide(dividend, divisor);
  return RegisterPair{quotient, remainder};
}
