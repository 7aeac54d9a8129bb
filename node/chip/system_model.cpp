#include "chip/system_model.h"

#include "chip/cortex.h"

namespace magpie::chip {

SystemModel::SystemModel(Bus& bus)
    : bus_(bus), crystal_(bus), slow_crystal_(bus), lock_(bus), wrap_(bus), watchdog_(bus) {
  model_oscillators();
  model_systick();
  model_watchdog();
  bus.on_write(CORTEX::NVIC_ISER::kRegister,
               [this] { enabled_interrupts_ |= bus_.get(CORTEX::NVIC_ISER::SETENA); });
  bus.on_write(CORTEX::NVIC_ICER::kRegister,
               [this] { enabled_interrupts_ &= ~bus_.get(CORTEX::NVIC_ICER::CLRENA); });
  bus.on_write(CORTEX::AIRCR::kRegister, [this] {
    reset_requested_ = bus_.get(CORTEX::AIRCR::VECTKEY) == 0x05FA && bus_.is_set(CORTEX::AIRCR::SYSRESETREQ);
  });
  bus.on_reset("CORTEX", [this] {
    wrap_.cancel();
    enabled_interrupts_ = 0;
    systick_pending_ = reset_requested_ = false;
    clock_mhz_ = kFastClockMhz >> bus_.get(RCC::CFGR::CLKSYSDIV);
  });
}

bool SystemModel::interrupt_pending(std::uint32_t lines) const {
  return systick_pending_ || (lines & enabled_interrupts_) != 0;
}

void SystemModel::switch_oscillator(bool on, Field ready, Timer& timer, Nanos start_up) {
  if (!on) {
    timer.cancel();
    bus_.put(ready, 0);
  } else if (!bus_.is_set(ready) && !timer.running()) {
    timer.start(start_up, [this, ready] { bus_.put(ready, 1); });
  }
}

void SystemModel::model_oscillators() {
  const auto follow_control_bits = [this] {
    namespace control = RCC::CR;
    switch_oscillator(bus_.is_set(control::HSEON), control::HSERDY, crystal_, kCrystalStartUp);
    switch_oscillator(bus_.is_set(control::LSEON), control::LSERDY, slow_crystal_, kSlowCrystalStartUp);
    switch_oscillator(bus_.is_set(control::HSIPLLON) && bus_.is_set(control::HSERDY), control::HSIPLLRDY,
                      lock_, std::chrono::microseconds{100});
  };
  bus_.on_write(RCC::CR::kRegister, follow_control_bits);
  bus_.on_reset("RCC", follow_control_bits);
  bus_.on_write(RCC::CFGR::kRegister, [this] {
    require(!bus_.is_set(RCC::APB2ENR::MRSUBGEN), "the system clock must not change under the main radio");
    cycles_before_ = systick_cycles();
    counting_since_ = bus_.now();
    clock_mhz_ = kFastClockMhz >> bus_.get(RCC::CFGR::CLKSYSDIV);
    bus_.put(RCC::CFGR::CLKSYSDIV_STATUS, bus_.get(RCC::CFGR::CLKSYSDIV));
    time_next_wrap();
  });
}

std::int64_t SystemModel::systick_cycles() const {
  if (!bus_.is_set(CORTEX::SYST_CSR::ENABLE)) return 0;
  return cycles_before_ +
         (bus_.now() - counting_since_).count() * static_cast<std::int64_t>(clock_mhz_) / 1000;
}

void SystemModel::time_next_wrap() {
  wrap_.cancel();
  if (!bus_.is_set(CORTEX::SYST_CSR::ENABLE) || !bus_.is_set(CORTEX::SYST_CSR::TICKINT)) return;
  const std::int64_t period = bus_.get(CORTEX::SYST_RVR::RELOAD) + 1;
  const std::int64_t target = (systick_cycles() / period + 1) * period - cycles_before_;
  const auto mhz = static_cast<std::int64_t>(clock_mhz_);
  wrap_.start(counting_since_ + Nanos{(target * 1000 + mhz - 1) / mhz} - bus_.now(), [this] {
    systick_pending_ = true;
    time_next_wrap();
  });
}

void SystemModel::model_systick() {
  const auto count_from_zero = [this] {
    cycles_before_ = 0;
    counting_since_ = bus_.now();
    time_next_wrap();
  };
  bus_.on_write(CORTEX::SYST_CSR::kRegister, count_from_zero);
  bus_.on_write(CORTEX::SYST_CVR::kRegister, count_from_zero);
  bus_.on_read(CORTEX::SYST_CVR::kRegister, [this] {
    const std::int64_t period = bus_.get(CORTEX::SYST_RVR::RELOAD) + 1;
    bus_.put(CORTEX::SYST_CVR::CURRENT,
             static_cast<std::uint32_t>((period - systick_cycles() % period) % period));
  });
  bus_.on_read(CORTEX::ICSR::kRegister,
               [this] { bus_.put(CORTEX::ICSR::PENDSTSET, systick_pending_ ? 1 : 0); });
  bus_.on_write(CORTEX::ICSR::kRegister, [this] {
    if (bus_.is_set(CORTEX::ICSR::PENDSTCLR)) systick_pending_ = false;
  });
}

void SystemModel::model_watchdog() {
  const auto reload = [this] {
    watchdog_.start(slow_periods(std::int64_t{4096} * (4 << bus_.get(IWDG::PR::PR))), [this] {
      reset_requested_ = true;
      ++watchdog_resets_;
    });
  };
  bus_.gate("IWDG", RCC::APB0ENR::WDGEN);
  bus_.on_write(IWDG::KR::kRegister, [this, reload] {
    const std::uint32_t key = bus_.get(IWDG::KR::KEY);
    watchdog_unlocked_ = key == 0x5555;
    if (key == 0xCCCC || (key == 0xAAAA && watchdog_.running())) reload();
  });
  bus_.on_write(IWDG::PR::kRegister, [this, reload] {
    require(watchdog_unlocked_, "the watchdog's prescaler must be unlocked first");
    if (watchdog_.running()) reload();
  });
  bus_.on_reset("IWDG", [this] { watchdog_.cancel(); });
}

}  // namespace magpie::chip
