#include "chip/oscillator_model.h"

#include <algorithm>
#include <utility>

namespace magpie::chip {

OscillatorModel::OscillatorModel(Bus& bus, std::function<void()> on_slow_clock_change)
    : bus_(&bus),
      crystal_(bus, [this] { become_ready(RCC::CR::HSERDY, RCC::CIFR::HSERDYIF); }),
      lock_(bus, [this] { become_ready(RCC::CR::HSIPLLRDY, RCC::CIFR::HSIPLLRDYIF); }),
      slow_crystal_(bus, [this] { become_ready(RCC::CR::LSERDY, RCC::CIFR::LSERDYIF); }),
      slow_rc_(bus, [this] { become_ready(RCC::CR::LSIRDY, RCC::CIFR::LSIRDYIF); }),
      on_slow_clock_change_(std::move(on_slow_clock_change)) {
  namespace control = RCC::CR;
  bus.read_only(control::kRegister, control::LSIRDY(1) | control::LSERDY(1) | control::HSIRDY(1) |
                                        control::HSIPLLRDY(1) | control::HSERDY(1));
  bus.read_only(RCC::CFGR::kRegister, RCC::CFGR::HSESEL_STATUS(1) | RCC::CFGR::CLKSYSDIV_STATUS.mask());
  bus.ones_clear(RCC::CIFR::kRegister);
  // The blocks on the slow clock say when they have left a reset.
  const auto flag_release = [this](Register resets, Field line, Field flag) {
    bus_->watch(resets, line.mask(), [=, this] {
      if (line.of(bus_->get(resets)) == 0) bus_->put(flag, 1);
    });
  };
  flag_release(RCC::APB0RSTR::kRegister, RCC::APB0RSTR::RTCRST, RCC::CIFR::RTCRSTIF);
  flag_release(RCC::APB0RSTR::kRegister, RCC::APB0RSTR::WDGRST, RCC::CIFR::WDGRSTIF);
  flag_release(RCC::APB1RSTR::kRegister, RCC::APB1RSTR::LPUARTRST, RCC::CIFR::LPURSTIF);
  for (const Register reg : {control::kRegister, RCC::CFGR::kRegister})
    bus.on_write(reg, [this] { follow_control_bits(); });
  bus.on_reset("RCC", [this] {
    deepstop_ = false;
    bus_->put(control::kRegister, bus_->get(control::kRegister) | kept_control_);
    bus_->put(RCC::CFGR::CLKSLOWSEL, kept_choice_);
    follow_control_bits();
  });
}

void OscillatorModel::set_deepstop(bool deepstop) {
  deepstop_ = deepstop;
  follow_control_bits();
}

void OscillatorModel::keep_slow_clock(bool keep) {
  namespace control = RCC::CR;
  constexpr std::uint32_t kSlowBits =
      control::LSION(1) | control::LSIRDY(1) | control::LSEON(1) | control::LSERDY(1);
  kept_control_ = keep ? bus_->get(control::kRegister) & kSlowBits : 0;
  kept_choice_ = keep ? bus_->get(RCC::CFGR::CLKSLOWSEL) : 0;
}

void OscillatorModel::switch_oscillator(bool on, Field ready, Timer& timer, Nanos start_up) {
  if (!on) {
    timer.cancel();
    bus_->put(ready, 0);
  } else if (!bus_->is_set(ready) && !timer.running()) {
    timer.start(start_up);
  }
}

void OscillatorModel::become_ready(Field ready, Field flag) {
  bus_->put(flag, 1);
  bus_->put(ready, 1);
  // A stalled flag would have this start over for ever.
  if (bus_->is_set(ready)) follow_control_bits();
}

void OscillatorModel::follow_control_bits() {
  namespace control = RCC::CR;
  namespace choice = RCC::CFGR;
  constexpr Nanos kSettling = std::chrono::microseconds{100};
  Bus& bus = *bus_;
  switch_oscillator(crystal_on(), control::HSERDY, crystal_, kCrystalStartUp);
  switch_oscillator(bus.is_set(control::HSIPLLON) && bus.is_set(control::HSERDY), control::HSIPLLRDY, lock_,
                    kSettling);
  switch_oscillator(bus.is_set(control::LSEON), control::LSERDY, slow_crystal_, kSlowCrystalStartUp);
  switch_oscillator(bus.is_set(control::LSION), control::LSIRDY, slow_rc_, kSettling);

  const bool direct = bus.is_set(choice::HSESEL) && bus.is_set(control::HSERDY);
  const std::uint32_t divider = std::min(bus.get(choice::CLKSYSDIV), 6U);
  bus.put(choice::HSESEL_STATUS, direct ? 1 : 0);
  bus.put(choice::CLKSYSDIV_STATUS, divider);
  bus.put(control::HSIRDY, direct && bus.is_set(choice::STOPHSI) ? 0 : 1);
  clock_mhz_ = (direct && divider < 2 ? 48U : 64U) >> divider;

  const std::array sources{false, bus.is_set(control::LSERDY), bus.is_set(control::LSIRDY), !deepstop_};
  const bool runs = sources[bus.get(choice::CLKSLOWSEL)];
  if (std::exchange(slow_clock_runs_, runs) != runs) on_slow_clock_change_();
}

bool runs_on_crystal(const Bus& bus) {
  return bus.is_set(RCC::CR::HSIPLLRDY) || bus.is_set(RCC::CFGR::HSESEL_STATUS);
}

}  // namespace magpie::chip
