#include "stm32wl33/power.h"

#include "stm32wl33/clocks.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/pins.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33 {

extern "C" {
[[gnu::section(".noinit")]] Diagnostics magpie_diagnostics;
}

namespace power {
namespace {

constexpr std::uint32_t kAsleep = 0x51EE9D06;
/// Wake-up flags outlast a software or watchdog reset, so they alone do not vouch for RAM.
[[gnu::section(".noinit")]] volatile std::uint32_t sleep_token;

constexpr std::uint32_t kWakingPins = pins::kAlarmPin | pins::kSensorAlarmPin;
constexpr std::uint32_t kTenMicrohenryInductor = 2;
constexpr std::uint32_t kRegulatorLimitUs = 10'000;
constexpr std::uint32_t kWatchdogStart = 0xCCCC;
constexpr std::uint32_t kWatchdogUnlock = 0x5555;
constexpr std::uint32_t kWatchdogFeed = 0xAAAA;
constexpr std::uint32_t kWatchdogDivideBy256 = 6;
constexpr std::uint32_t kWatchdogLimitUs = 1000;
constexpr std::uint32_t kResetKey = 0x05FA;

void sleep_until(std::uint32_t interrupts) {
  write(CORTEX::NVIC_ICER::kRegister, ~interrupts);
  // A source that still asserts its line pends again at once.
  write(SYSTEM_CTRL::IO_ISCR::kRegister, kWakingPins);
  write(CORTEX::NVIC_ICPR::kRegister, UINT32_MAX);
  write(CORTEX::NVIC_ISER::kRegister, interrupts);
  wait_for_interrupt();
}

void enter_deepstop(std::uint32_t interrupts) {
  stop_systick();
  clocks::run_slow();
  write(PWRC::WUFA::kRegister, kWakingPins);
  set(PWRC::CR2::GPIORET, 1);
  set(PWRC::CR1::LPMS, 0);
  set(CORTEX::SCR::SLEEPDEEP, 1);
  sleep_until(interrupts);
  set(CORTEX::SCR::SLEEPDEEP, 0);
}

/// The values that ST's start-up code falls back on.
void trim_unless_factory_has() {
  if (read(Register{kTrimmedTagAddress}) == kTrimmedTag) return;
  set(RCC::CSSWCR::HSITRIMSW, 0x21);
  set(RCC::CSSWCR::HSISWTRIMEN, 1);
  set(RCC::CSSWCR::LSISWBW, 8);
  set(RCC::CSSWCR::LSISWTRIMEN, 1);
  set(PWRC::ENGTRIM::TRIM_MR, 3);
  set(PWRC::ENGTRIM::TRIMMREN, 1);
  set(PWRC::ENGTRIM::SMPS_TRIM, 3);
  set(PWRC::ENGTRIM::SMPSTRIMEN, 1);
}

void start_watchdog() {
  enable_clock(RCC::APB0ENR::WDGEN);
  write(IWDG::KR::kRegister, kWatchdogStart);
  write(IWDG::KR::kRegister, kWatchdogUnlock);
  write(IWDG::PR::kRegister, kWatchdogDivideBy256);
  // If the setting never arrives, the watchdog restarts the chip within a second.
  static_cast<void>(wait_for(IWDG::SR::PVU, false, kWatchdogLimitUs));
  feed_watchdog();
}

}  // namespace

bool woke_from_deepstop() {
  const bool slept = sleep_token == kAsleep;
  sleep_token = 0;
  return slept && read(RCC::CSR::kRegister) == 0 &&
         (read(PWRC::IWUF::kRegister) != 0 || read(PWRC::WUFA::kRegister) != 0);
}

void start() {
  magpie_diagnostics = {.fault = magpie_diagnostics.fault,
                        .assertion_file = magpie_diagnostics.assertion_file,
                        .assertion_line = magpie_diagnostics.assertion_line};
  pins::set_pulls();
  trim_unless_factory_has();
  start_systick();
  const bool crystal_runs = clocks::start_slow();
  start_watchdog();
  if (!crystal_runs) fail(Fault::slow_crystal);

  if (!wait_for(PWRC::SR2::SMPSRDY, kRegulatorLimitUs)) fail(Fault::regulator);
  set(PWRC::CR5::SMPSBOMSEL, kTenMicrohenryInductor);
  set(PWRC::CR5::SMPSLPOPEN, 1);
  set(RCC::CFGR::SMPSDIV, 1);
  set(PWRC::CR2::RAMRET1, 1);

  set(PWRC::WUPA::WUPA, pins::kAlarmPin);
  set(PWRC::EWUA::EWUA, pins::kAlarmPin);
  set(PWRC::IEWU::EWLPAWUR, 1);
  set(PWRC::CR2::GPIORET, 0);
  pins::recover_bus();
}

void resume() {
  clocks::run_fast();
  start_systick();
  pins::connect();
  set(PWRC::CR2::GPIORET, 0);
}

void feed_watchdog() { write(IWDG::KR::kRegister, kWatchdogFeed); }

void nap(std::uint32_t interrupts) {
  wrap_after(UINT32_MAX);
  sleep_until(interrupts);
}

void deep_sleep() {
  magpie_diagnostics.fault = Fault::none;
  sleep_token = kAsleep;
  enter_deepstop(kPortAInterrupt | kWakeReceiverInterrupt);
  sleep_token = 0;
}

void restart() {
  memory_barrier();
  write(CORTEX::AIRCR::kRegister, CORTEX::AIRCR::VECTKEY(kResetKey) | CORTEX::AIRCR::SYSRESETREQ(1));
  for (;;) wait_for_interrupt();
}

void fail(Fault fault) {
  if (magpie_diagnostics.fault == fault) {
    // A broken part must not turn into a loop of boots that empties the store.
    write(RCC::APB2ENR::kRegister, 0);
    clocks::release_crystal(clocks::CrystalUser::all);
    set(PWRC::EWUA::EWUA, 0);
    set(PWRC::IEWU::EWLPAWUR, 0);
    strobe(PWRC::IWUF::WLPAWURF);
    enable_clock(RCC::APB0ENR::SYSCFGEN);
    enter_deepstop(0);
  }
  magpie_diagnostics.fault = fault;
  restart();
}

}  // namespace power
}  // namespace magpie::stm32wl33
