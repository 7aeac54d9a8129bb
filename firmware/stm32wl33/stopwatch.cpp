#include "stm32wl33/stopwatch.h"

#include <algorithm>

#include "stm32wl33/mmio.h"

namespace magpie::stm32wl33 {
namespace {

constexpr std::uint32_t kSysTickPeriod = 1U << 24U;
/// Long enough that the counter cannot wrap while it is being set.
constexpr std::uint32_t kShortestWrapUs = 2;
std::uint32_t cycles_at_next_wrap = 0;

std::uint32_t cycles() {
  std::uint32_t count = read(CORTEX::SYST_CVR::kRegister);
  if (is_set(CORTEX::ICSR::PENDSTSET)) {
    strobe(CORTEX::ICSR::PENDSTCLR);
    cycles_at_next_wrap += kSysTickPeriod;
    count = read(CORTEX::SYST_CVR::kRegister);
  }
  // The counter runs down, and pends its interrupt on reaching zero.
  return cycles_at_next_wrap - (count == 0 ? kSysTickPeriod : count);
}

/// Spins until a bit of `mask` is as in `wanted`. Only the flag and SysTick's interrupt are polled, so the
/// flag is seen within a few cycles.
bool wait_for_bits(Register reg, std::uint32_t mask, std::uint32_t wanted, std::uint32_t limit_us) {
  const auto arrived = [=]() __attribute__((always_inline)) { return (~(read(reg) ^ wanted) & mask) != 0; };
  if (arrived()) return true;
  const Stopwatch stopwatch = Stopwatch::started();
  for (std::uint32_t elapsed = 0; elapsed < limit_us; elapsed = stopwatch.elapsed_us()) {
    const std::uint32_t rest_us = limit_us - elapsed;
    if (read(CORTEX::SYST_CVR::kRegister) / kCyclesPerMicrosecond > rest_us) wrap_after(rest_us);
    while (!is_set(CORTEX::ICSR::PENDSTSET)) {
      if (arrived()) return true;
    }
  }
  // An erase stalls the processor, so the flag must be seen once more after the limit.
  return arrived();
}

}  // namespace

void start_systick() {
  namespace control = CORTEX::SYST_CSR;
  write(CORTEX::SYST_RVR::kRegister, kSysTickPeriod - 1);
  write(CORTEX::SYST_CVR::kRegister, 0);
  write(control::kRegister, control::ENABLE(1) | control::TICKINT(1) | control::CLKSOURCE(1));
}

void stop_systick() {
  write(CORTEX::SYST_CSR::kRegister, 0);
  strobe(CORTEX::ICSR::PENDSTCLR);
}

void wrap_after(std::uint32_t duration_us) {
  const std::uint32_t ahead =
      std::clamp(duration_us, kShortestWrapUs, kSysTickPeriod / kCyclesPerMicrosecond) *
      kCyclesPerMicrosecond;
  const std::uint32_t now = cycles();
  write(CORTEX::SYST_RVR::kRegister, ahead - 1);
  write(CORTEX::SYST_CVR::kRegister, 0);
  strobe(CORTEX::ICSR::PENDSTCLR);
  write(CORTEX::SYST_RVR::kRegister, kSysTickPeriod - 1);
  cycles_at_next_wrap = now + ahead;
}

void Stopwatch::restart() { start_cycles_ = cycles(); }

std::uint32_t Stopwatch::elapsed_us() const { return (cycles() - start_cycles_) / kCyclesPerMicrosecond; }

void Stopwatch::nap_until(std::uint32_t time_us) const {
  for (std::uint32_t elapsed = elapsed_us(); elapsed < time_us; elapsed = elapsed_us()) {
    write(CORTEX::NVIC_ICER::kRegister, UINT32_MAX);
    wrap_after(time_us - elapsed);
    wait_for_interrupt();
  }
}

void delay_us(std::uint32_t duration_us) { Stopwatch::started().nap_until(duration_us); }

bool wait_for(Register reg, std::uint32_t mask, std::uint32_t limit_us) {
  return wait_for_bits(reg, mask, mask, limit_us);
}

bool wait_for(Field flag, bool value, std::uint32_t limit_us) {
  return wait_for_bits(Register{flag.address}, flag.mask(), value ? flag.mask() : 0, limit_us);
}

}  // namespace magpie::stm32wl33
