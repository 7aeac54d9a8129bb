#include "chip/radio_timer_model.h"

#include <algorithm>

namespace magpie::chip {

RadioTimerModel::RadioTimerModel(Bus& bus, const OscillatorModel& oscillators)
    : bus_(&bus), oscillators_(&oscillators), wake_up_(bus, [this] { wake(); }) {
  namespace status = MISC::WAKEUP_IRQ_STATUS;
  bus.on_read(MISC::ABSOLUTE_TIME::kRegister,
              [this] { bus_->put(MISC::ABSOLUTE_TIME::kRegister, static_cast<std::uint32_t>(count())); });
  // Cycles of 16 MHz in 32 slow periods.
  static constexpr std::uint32_t kMeasured = 15'625;
  bus.derive(MISC::SCM_COUNTER_VAL::kRegister,
             [this] { bus_->put(MISC::SCM_COUNTER_VAL::SCM_COUNTER_CURRVAL, kMeasured); });
  bus.derive(MISC::SCM_MIN_MAX::kRegister, [this] {
    namespace range = MISC::SCM_MIN_MAX;
    bus_->put(range::kRegister, range::SCM_COUNTER_MINVAL(kMeasured) | range::SCM_COUNTER_MAXVAL(kMeasured));
  });
  bus.derive(status::kRegister, [this] { bus_->put(status::CPU_WAKEUP_F, flagged_ ? 1 : 0); });
  bus.on_write(status::kRegister, [this] { flagged_ = flagged_ && !bus_->is_set(status::CPU_WAKEUP_F); });
  for (const Register reg : {RETAINED::CPU_WAKEUPTIME::kRegister, RETAINED::WAKEUP_CTRL::kRegister})
    bus.on_write(reg, [this] { time_wake_up(); });
  bus.on_reset("RETAINED", [this] {
    flagged_ = false;
    follow_slow_clock();
    count_before_ = 0;
  });
}

std::int64_t RadioTimerModel::count() const {
  const __int128 elapsed = std::max(Nanos{}, bus_->now() - running_since_).count();
  return count_before_ + static_cast<std::int64_t>(elapsed * 16 * 32'768 / 1'000'000'000);
}

void RadioTimerModel::follow_slow_clock() {
  count_before_ = count();
  running_since_ = oscillators_->slow_clock_runs() ? bus_->now() : kForever;
  time_wake_up();
}

void RadioTimerModel::time_wake_up() {
  wake_up_.cancel();
  if (running_since_ == kForever || !bus_->is_set(RETAINED::WAKEUP_CTRL::CPU_WAKEUP_EN)) return;
  const std::uint32_t ahead =
      bus_->get(RETAINED::CPU_WAKEUPTIME::kRegister) - static_cast<std::uint32_t>(count());
  wake_up_.start(slow_periods(ahead) / 16);
}

void RadioTimerModel::wake() {
  flagged_ = true;
  bus_->signal_wake_up(PWRC::IEWU::EWMRSUBGHCPU, PWRC::IWUF::WMRSUBGHCPUF);
}

}  // namespace magpie::chip
