#include "chip/watchdog_model.h"

#include <algorithm>

namespace magpie::chip {

WatchdogModel::WatchdogModel(Bus& bus, const OscillatorModel& oscillators)
    : bus_(&bus),
      oscillators_(&oscillators),
      count_(bus, [this] { expired_ = true; }),
      update_(bus, [this] { bus_->put(IWDG::SR::kRegister, 0); }) {
  bus.gate("IWDG", RCC::APB0ENR::WDGEN);
  bus.on_write(IWDG::KR::kRegister, [this] { take_key(); });
  bus.on_write(IWDG::PR::kRegister, [this] { take_setting(IWDG::PR::kRegister, IWDG::SR::PVU, prescaler_); });
  bus.on_write(IWDG::RLR::kRegister, [this] { take_setting(IWDG::RLR::kRegister, IWDG::SR::RVU, reload_); });
  bus.on_write(IWDG::WINR::kRegister,
               [this] { take_setting(IWDG::WINR::kRegister, IWDG::SR::WVU, window_); });
  bus.on_reset("IWDG", [this] {
    started_ = unlocked_ = expired_ = false;
    prescaler_ = 0;
    reload_ = bus_->get(IWDG::RLR::RL);
    window_ = bus_->get(IWDG::WINR::WIN);
    follow_slow_clock();
  });
}

void WatchdogModel::take_key() {
  const std::uint32_t key = bus_->get(IWDG::KR::KEY);
  unlocked_ = key == 0x5555;
  if (key == 0xCCCC) {
    bus_->doubt_unless(oscillators_->slow_clock_runs(), "the watchdog needs the slow clock running");
    started_ = true;
  }
  // A reload while the count is still above the window is as bad as none.
  if (key == 0xAAAA && count_.running() && IWDG::WINR::WIN(window_) < IWDG::RLR::RL(reload_) &&
      (count_.due() - bus_->now()) / slow_periods(step_periods()) > IWDG::WINR::WIN(window_)) {
    expired_ = true;
  }
  if (key == 0xCCCC || key == 0xAAAA) reload();
}

void WatchdogModel::take_setting(Register reg, Field busy, std::uint32_t& setting) {
  const bool taken = unlocked_ && !bus_->is_set(busy);
  bus_->doubt_unless(taken, "a watchdog setting needs its key, and the last one to have arrived");
  if (!taken) {
    bus_->put(reg, setting);
    return;
  }
  setting = bus_->get(reg);
  bus_->put(busy, 1);
  follow_slow_clock();
}

void WatchdogModel::follow_slow_clock() {
  update_.cancel();
  if (updating() && oscillators_->slow_clock_runs()) update_.start(slow_periods(5));
  reload();
}

std::int64_t WatchdogModel::step_periods() const { return 4 << std::min(IWDG::PR::PR(prescaler_), 6U); }

void WatchdogModel::reload() {
  if (!started_ || !oscillators_->slow_clock_runs()) {
    count_.cancel();
    return;
  }
  const std::int64_t steps = IWDG::RLR::RL(reload_) + 1;
  count_.start(slow_periods(steps * step_periods()));
}

}  // namespace magpie::chip
