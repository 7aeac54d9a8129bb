#include "stm32wl33/clocks.h"

#include "stm32wl33/mmio.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::clocks {
namespace {

constexpr std::uint32_t kSlowClockFromCrystal = 1;
constexpr std::uint32_t kMediumLowDrive = 1;
constexpr std::uint32_t kUndivided = 0;
constexpr std::uint32_t kDividedByFour = 2;
/// The Nucleo board's. Another board needs the load capacitor code that centres its carrier.
constexpr std::uint32_t kCrystalCapacitorCode = 32;
constexpr std::uint32_t kCrystalCurrentCode = 40;
constexpr std::uint32_t kCrystalLimitUs = 5000;
constexpr std::uint32_t kLockLimitUs = 2000;

}  // namespace

void start_slow() {
  set(RCC::CFGR::CLKSLOWSEL, kSlowClockFromCrystal);
  set(RCC::CSSWCR::LSEDRV, kMediumLowDrive);
  set(RCC::CR::LSEON, 1);
}

// The flash's one wait state is its setting after reset.
void run_fast() { set(RCC::CFGR::CLKSYSDIV, kUndivided); }

void run_slow() { set(RCC::CFGR::CLKSYSDIV, kDividedByFour); }

bool start_radio_crystal() {
  namespace tuning = RCC::RFSWHSECR;
  write(tuning::kRegister,
        tuning::GMC(kCrystalCurrentCode) | tuning::SWXOTUNEEN(1) | tuning::SWXOTUNE(kCrystalCapacitorCode));
  set(RCC::CR::HSEON, 1);
  if (!wait_for(RCC::CR::HSERDY, kCrystalLimitUs)) return false;
  set(RCC::CR::HSIPLLON, 1);
  return wait_for(RCC::CR::HSIPLLRDY, kLockLimitUs);
}

void stop_radio_crystal() {
  set(RCC::CR::HSIPLLON, 0);
  set(RCC::CR::HSEON, 0);
}

}  // namespace magpie::stm32wl33::clocks
