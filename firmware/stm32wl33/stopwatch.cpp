#include "stm32wl33/stopwatch.h"

#include "stm32wl33/mmio.h"

namespace magpie::stm32wl33 {
namespace {

constexpr std::uint32_t kSysTickPeriod = 1U << 24U;
std::uint32_t cycles_at_last_wrap = 0;

std::uint32_t cycles() {
  std::uint32_t count = read(CORTEX::SYST_CVR::kRegister);
  if (is_set(CORTEX::ICSR::PENDSTSET)) {
    strobe(CORTEX::ICSR::PENDSTCLR);
    cycles_at_last_wrap += kSysTickPeriod;
    count = read(CORTEX::SYST_CVR::kRegister);
  }
  // The counter runs down, and pends its interrupt on reaching zero.
  return cycles_at_last_wrap + (kSysTickPeriod - count) % kSysTickPeriod;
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

void Stopwatch::restart() { start_cycles_ = cycles(); }

std::uint32_t Stopwatch::elapsed_us() const { return (cycles() - start_cycles_) / kCyclesPerMicrosecond; }

void delay_us(std::uint32_t duration_us) {
  const Stopwatch stopwatch = Stopwatch::started();
  while (stopwatch.elapsed_us() < duration_us) {
  }
}

bool wait_for(Register reg, std::uint32_t mask, std::uint32_t limit_us) {
  const Stopwatch stopwatch = Stopwatch::started();
  for (;;) {
    // Time first: an erase stalls the processor, and the flag must be seen once more after the limit.
    const bool expired = stopwatch.elapsed_us() > limit_us;
    if ((read(reg) & mask) != 0) return true;
    if (expired) return false;
  }
}

}  // namespace magpie::stm32wl33
