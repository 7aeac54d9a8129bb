#include "stm32wl33/rng.h"

#include "stm32wl33/mmio.h"
#include "stm32wl33/power.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33 {

std::uint32_t random_word() {
  constexpr std::uint32_t kDrawLimitUs = 1000;
  enable_clock(RCC::AHBENR::RNGEN);
  std::uint32_t word = 0;
  for (int half = 0; half < 2; ++half) {
    if (!wait_for(RNG::SR::RNGRDY, kDrawLimitUs)) power::fail(Fault::random);
    word = word << 16U | read(RNG::VAL::RANDOM_VALUE);
  }
  set(RCC::AHBENR::RNGEN, 0);
  return word;
}

}  // namespace magpie::stm32wl33
