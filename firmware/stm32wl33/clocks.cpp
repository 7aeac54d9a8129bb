#include "stm32wl33/clocks.h"

#include "stm32wl33/mmio.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::clocks {
namespace {

constexpr std::uint32_t kSlowClockFromCrystal = 1;
constexpr std::uint32_t kSlowClockFromRc = 2;
constexpr std::uint32_t kSlowCrystalLimitMs = 5000;
constexpr std::uint32_t kMediumLowDrive = 1;
constexpr std::uint32_t kUndivided = 0;
constexpr std::uint32_t kDividedByFour = 2;
/// The Nucleo board's. Another board needs the load capacitor code that centres its carrier.
constexpr std::uint32_t kCrystalCapacitorCode = 32;
constexpr std::uint32_t kCrystalCurrentCode = 40;
constexpr std::uint32_t kCrystalLimitUs = 5000;
constexpr std::uint32_t kLockLimitUs = 2000;

std::uint32_t crystal_users = 0;

}  // namespace

bool start_slow() {
  constexpr std::uint32_t kStepMs = 20;
  set(RCC::CFGR::CLKSLOWSEL, kSlowClockFromCrystal);
  set(RCC::CSSWCR::LSEDRV, kMediumLowDrive);
  set(RCC::CR::LSEON, 1);
  for (std::uint32_t waited = 0; waited < kSlowCrystalLimitMs; waited += kStepMs) {
    if (is_set(RCC::CR::LSERDY)) return true;
    doze(kStepMs);
  }
  set(RCC::CR::LSEON, 0);
  set(RCC::CFGR::CLKSLOWSEL, kSlowClockFromRc);
  set(RCC::CR::LSION, 1);
  static_cast<void>(wait_for(RCC::CR::LSIRDY, kLockLimitUs));
  return false;
}

void doze(std::uint32_t duration_ms) {
  run_slow();
  // A Stopwatch counts cycles, and these are four times as long.
  delay_us(duration_ms * 1000 / 4);
}

// The flash's one wait state is its setting after reset.
void run_fast() { set(RCC::CFGR::CLKSYSDIV, kUndivided); }

void run_slow() { set(RCC::CFGR::CLKSYSDIV, kDividedByFour); }

bool hold_crystal(CrystalUser user) {
  crystal_users |= static_cast<std::uint32_t>(user);
  if (is_set(RCC::CR::HSIPLLRDY)) return true;
  namespace tuning = RCC::RFSWHSECR;
  write(tuning::kRegister,
        tuning::GMC(kCrystalCurrentCode) | tuning::SWXOTUNEEN(1) | tuning::SWXOTUNE(kCrystalCapacitorCode));
  set(RCC::CR::HSEON, 1);
  if (!wait_for(RCC::CR::HSERDY, kCrystalLimitUs)) return false;
  set(RCC::CR::HSIPLLON, 1);
  return wait_for(RCC::CR::HSIPLLRDY, kLockLimitUs);
}

void release_crystal(CrystalUser user) {
  crystal_users &= ~static_cast<std::uint32_t>(user);
  if (crystal_users != 0) return;
  set(RCC::CR::HSIPLLON, 0);
  set(RCC::CR::HSEON, 0);
}

}  // namespace magpie::stm32wl33::clocks
