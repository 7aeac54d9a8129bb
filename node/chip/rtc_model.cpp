#include "chip/rtc_model.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace magpie::chip {
namespace {

namespace rtc_status = RTC::ISR;
namespace rtc_control = RTC::CR;

constexpr std::int64_t kSecondsInDay = 86'400, kDaysInCentury = 36'525;
constexpr std::chrono::sys_days kFirstDay = std::chrono::year{2000} / 1 / 1;

std::uint32_t as_decimal(std::int64_t value) {
  return static_cast<std::uint32_t>(value / 10 * 16 + value % 10);
}
std::uint32_t of_decimal(std::uint32_t digits) { return digits / 16 * 10 + digits % 16; }

}  // namespace

RtcModel::RtcModel(Bus& bus, const OscillatorModel& oscillators)
    : bus_(&bus),
      oscillators_(&oscillators),
      alarm_(bus,
             [this] {
               flags_ |= rtc_status::ALRAF(1);
               publish();
             }),
      wake_up_(bus,
               [this] {
                 flags_ |= rtc_status::WUTF(1);
                 publish();
               }),
      synchronising_(bus, [this] { synchronise(); }) {
  bus.gate("RTC", RCC::APB0ENR::RTCEN);
  bus.watch(RCC::APB0ENR::kRegister, RCC::APB0ENR::RTCEN(1), [this] {
    in_use_ = true;
    publish();
  });
  bus.on_reset("RTC", [this] {
    origin_ = ticks();
    seconds_ = weekday_shift_ = flags_ = keys_ = 0;
    initialising_ = frozen_ = false;
    in_use_ = bus_->is_set(RCC::APB0ENR::RTCEN);
    synchronising_.cancel();
    publish();
  });
  bus.on_write(RTC::WPR::kRegister, [this] { take_key(); });
  bus.on_write(rtc_status::kRegister, [this] { take_status(); });
  protect(rtc_control::kRegister, {}, [this] { take_control(); });
  for (const Register reg : {RTC::TR::kRegister, RTC::DR::kRegister, RTC::PRER::kRegister})
    protect(reg, rtc_status::INITF, [] {});
  protect(RTC::WUTR::kRegister, rtc_status::WUTWF, [] {});
  for (const Register reg : {RTC::ALRMAR::kRegister, RTC::ALRMASSR::kRegister})
    protect(reg, rtc_status::ALRAWF, [] {});
  // A read of a finer part holds the coarser ones, until the date has been read.
  for (const Register reg : {RTC::SSR::kRegister, RTC::TR::kRegister, RTC::DR::kRegister}) {
    bus.on_read(reg, [this, reg] {
      show_calendar();
      frozen_ = reg.address != RTC::DR::kRegister.address && !bus_->is_set(rtc_control::BYPSHAD);
    });
  }
}

void RtcModel::protect(Register reg, std::optional<Field> ready, Bus::Action action) {
  bus_->on_write(reg, [this, reg, ready, action = std::move(action)] {
    const bool taken = keys_ == 2 && (!ready || bus_->is_set(*ready));
    if (taken) return action();
    if (bus_->get(reg) != bus_->previous())
      bus_->doubt_unless(false, register_name(reg.address) + " ignores a write while it is locked or in use");
    bus_->put(reg, bus_->previous());
  });
}

void RtcModel::take_key() {
  const std::uint32_t key = bus_->get(RTC::WPR::KEY);
  bus_->put(RTC::WPR::kRegister, 0);
  if (key == 0xCA) {
    keys_ = 1;
  } else {
    keys_ = key == 0x53 && keys_ == 1 ? 2 : 0;
  }
}

void RtcModel::take_status() {
  const std::uint32_t value = bus_->get(rtc_status::kRegister);
  std::uint32_t cleared = rtc_status::ALRAF(1) | rtc_status::WUTF(1);
  if (keys_ == 2) {
    cleared |= rtc_status::RSF(1);
    flags_ = (flags_ & ~rtc_status::INIT(1)) | (value & rtc_status::INIT(1));
  }
  flags_ &= value | ~cleared;
  if (initialising_ && rtc_status::INIT.of(flags_) == 0) load_calendar();
  publish();
}

void RtcModel::take_control() {
  if (bus_->is_set(rtc_control::WUTE) && rtc_control::WUTE.of(bus_->previous()) == 0)
    wake_up_origin_ = ticks();
  publish();
}

void RtcModel::synchronise() {
  if (rtc_status::INIT.of(flags_) == 0) {
    flags_ |= rtc_status::RSF(1);
  } else {
    frozen_ = false;
    show_calendar();
    initialising_ = true;
    flags_ &= ~rtc_status::RSF(1);
  }
  publish();
}

std::int64_t RtcModel::ticks() const { return ticks_ + (running_ ? slow_edges_by(bus_->now()) - edge_ : 0); }
std::int64_t RtcModel::ticks_per_step() const { return bus_->get(RTC::PRER::PREDIV_A) + 1; }
std::int64_t RtcModel::steps_per_second() const { return bus_->get(RTC::PRER::PREDIV_S) + 1; }
std::int64_t RtcModel::steps() const { return (ticks() - origin_) / ticks_per_step(); }

void RtcModel::follow_slow_clock() {
  ticks_ = ticks();
  edge_ = slow_edges_by(bus_->now());
  running_ = oscillators_->slow_clock_runs();
  if (in_use_) publish();
}

std::uint32_t RtcModel::time_word(std::int64_t second) const {
  std::int64_t hour = second / 3600 % 24;
  const bool twelve = bus_->is_set(rtc_control::FMT), afternoon = twelve && hour >= 12;
  if (twelve) hour = (hour + 11) % 12 + 1;
  return RTC::TR::PM(afternoon ? 1 : 0) | as_decimal(hour) << 16U | as_decimal(second / 60 % 60) << 8U |
         as_decimal(second % 60);
}

std::uint32_t RtcModel::date_word(std::int64_t second) const {
  const std::int64_t day = second / kSecondsInDay;
  const std::chrono::year_month_day date{kFirstDay + std::chrono::days{day % kDaysInCentury}};
  return as_decimal(int{date.year()} - 2000) << 16U |
         RTC::DR::WDU(static_cast<std::uint32_t>((day + weekday_shift_) % 7 + 1)) |
         as_decimal(unsigned{date.month()}) << 8U | as_decimal(unsigned{date.day()});
}

void RtcModel::show_calendar() {
  if (initialising_) return;
  const std::int64_t step = steps(), per_second = steps_per_second();
  bus_->put(RTC::SSR::kRegister, static_cast<std::uint32_t>(per_second - 1 - step % per_second));
  if (frozen_) return;
  bus_->put(RTC::TR::kRegister, time_word(seconds_ + step / per_second));
  bus_->put(RTC::DR::kRegister, date_word(seconds_ + step / per_second));
}

void RtcModel::load_calendar() {
  const std::uint32_t time = bus_->get(RTC::TR::kRegister), day = bus_->get(RTC::DR::kRegister);
  const std::chrono::year_month_day date{
      std::chrono::year{2000 + static_cast<int>(of_decimal(day >> 16U & 0xFFU))},
      std::chrono::month{of_decimal(day >> 8U & 0x1FU)}, std::chrono::day{of_decimal(day & 0x3FU)}};
  std::uint32_t hour = of_decimal(time >> 16U & 0x3FU);
  if (bus_->is_set(rtc_control::FMT)) hour = hour % 12 + 12 * RTC::TR::PM.of(time);
  const std::uint32_t minute = of_decimal(time >> 8U & 0x7FU), second = of_decimal(time & 0x7FU);
  require(date.ok() && hour < 24 && minute < 60 && second < 60,
          "RTC TR or DR holds a time that does not exist, which is not modelled");
  const std::int64_t days = (std::chrono::sys_days{date} - kFirstDay).count();
  seconds_ = days * kSecondsInDay + (hour * 60 + minute) * std::int64_t{60} + second;
  weekday_shift_ = (RTC::DR::WDU.of(day) + 13 - days % 7) % 7;
  origin_ = wake_up_origin_ = ticks();
  initialising_ = frozen_ = false;
}

std::int64_t RtcModel::next_candidate(std::int64_t second) const {
  namespace alarm = RTC::ALRMAR;
  const std::uint32_t wanted = bus_->get(alarm::kRegister);
  const auto next = [second](std::int64_t unit) { return (second / unit + 1) * unit; };
  if (alarm::MSK4.of(wanted) == 0) {
    const std::uint32_t date = date_word(second);
    const bool same = alarm::WDSEL.of(wanted) != 0 ? RTC::DR::WDU.of(date) == alarm::DU.of(wanted)
                                                   : (date & 0x3FU) == (wanted >> 24U & 0x3FU);
    if (!same) return next(kSecondsInDay);
  }
  const std::uint32_t differences = time_word(second) ^ wanted;
  const std::uint32_t hour_bits = bus_->is_set(rtc_control::FMT) ? 0x7F0000 : 0x3F0000;
  if (alarm::MSK3.of(wanted) == 0 && (differences & hour_bits) != 0) return next(3600);
  if (alarm::MSK2.of(wanted) == 0 && (differences & 0x7F00U) != 0) return next(60);
  return alarm::MSK1.of(wanted) == 0 && (differences & 0x7FU) != 0 ? second + 1 : second;
}

std::optional<std::int64_t> RtcModel::next_alarm() const {
  // More than it takes to go through two months' days, and then the hours, minutes and seconds.
  constexpr int kMostTries = 400;
  const std::int64_t per_second = steps_per_second(), earliest = steps() + 1;
  const std::int64_t compared = (1 << bus_->get(RTC::ALRMASSR::MASKSS)) - 1;
  std::int64_t second = seconds_ + earliest / per_second;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const std::int64_t candidate = next_candidate(second);
    if (std::exchange(second, candidate) != candidate) continue;
    const std::int64_t start = (second - seconds_) * per_second;
    std::int64_t step = std::max(start, earliest);
    // The fraction counts down. If none of its bits is compared, the alarm comes as the second begins.
    const std::int64_t fraction = per_second - 1 - (step - start);
    step += (fraction - bus_->get(RTC::ALRMASSR::SS)) & compared;
    if (compared == 0 ? step == start : step < start + per_second) return origin_ + step * ticks_per_step();
    ++second;
  }
  return {};
}

std::int64_t RtcModel::next_wake_up() const {
  const std::uint32_t choice = bus_->get(rtc_control::WUCKSEL);
  const std::int64_t unit = choice < 4 ? 16 >> choice : ticks_per_step() * steps_per_second();
  const std::int64_t period = unit * (bus_->get(RTC::WUTR::WUT) + 1 + (choice >= 6 ? 0x10000 : 0));
  // Its clock comes from the calendar's prescalers, so its first unit may be short.
  const std::int64_t start = wake_up_origin_ - (wake_up_origin_ - origin_) % unit;
  return start + ((ticks() - start) / period + 1) * period;
}

void RtcModel::publish() {
  Bus& bus = *bus_;
  const std::uint32_t control = bus.get(rtc_control::kRegister);
  const bool alarm_on = rtc_control::ALRAE.of(control) != 0, wake_up_on = rtc_control::WUTE.of(control) != 0;
  bus.put(rtc_status::kRegister, flags_ | rtc_status::ALRAWF(alarm_on && !initialising_ ? 0 : 1) |
                                     rtc_status::WUTWF(wake_up_on && !initialising_ ? 0 : 1) |
                                     rtc_status::INITF(initialising_ ? 1 : 0) |
                                     rtc_status::INITS(seconds_ >= 366 * kSecondsInDay ? 1 : 0));
  const bool asserted = (rtc_status::ALRAF.of(flags_) & rtc_control::ALRAIE.of(control)) != 0 ||
                        (rtc_status::WUTF.of(flags_) & rtc_control::WUTIE.of(control)) != 0;
  if (bus.set_line(Line::rtc, asserted)) bus.signal_wake_up(PWRC::IEWU::EIWL1, PWRC::IWUF::IWUF1);
  bus.set_active(Consumer::rtc, in_use_ && running_);

  const bool counts = in_use_ && running_ && !initialising_;
  // A flag that is already up has no need of a timer, and one that is due now must not be put off.
  const auto time = [&](Timer& timer, bool wanted, const auto& next_tick) {
    if (wanted && timer.due() == bus.now()) return;
    const std::optional<std::int64_t> tick = wanted ? next_tick() : std::optional<std::int64_t>{};
    tick ? timer.start_at(time_of_slow_edge(*tick - ticks_ + edge_)) : timer.cancel();
  };
  time(alarm_, counts && alarm_on && rtc_status::ALRAF.of(flags_) == 0, [this] { return next_alarm(); });
  time(wake_up_, counts && wake_up_on && rtc_status::WUTF.of(flags_) == 0,
       [this] { return std::optional{next_wake_up()}; });
  const bool waits = rtc_status::INIT.of(flags_) != 0 || rtc_status::RSF.of(flags_) == 0;
  if (!counts || !waits) {
    synchronising_.cancel();
  } else if (!synchronising_.running()) {
    synchronising_.start(slow_periods(2));
  }
}

}  // namespace magpie::chip
