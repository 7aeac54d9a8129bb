#include "stm32wl33/observer.h"

namespace magpie::stm32wl33 {
namespace {

[[gnu::naked, gnu::noinline]] void yield_with(std::uint32_t /*r0*/, const void* /*r1*/,
                                              std::uint32_t /*r2*/) {
  asm volatile(".inst.n 0xBF10\n\tbx lr");
}

}  // namespace

void show(const Observation& observation) {
  yield_with(Observation::kKey, &observation, sizeof(observation));
}

void show_start_of_event() { yield_with(Observation::kKey, nullptr, 0); }

}  // namespace magpie::stm32wl33
