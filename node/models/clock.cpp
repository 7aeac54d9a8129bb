#include "models/clock.h"

#include <algorithm>
#include <cmath>

namespace magpie::node {
namespace {

constexpr std::int64_t kBillion = 1'000'000'000;

__int128 divide_up(__int128 amount, std::int64_t unit) { return quotient(amount + unit - 1, unit); }

}  // namespace

Clock::Clock(const Hardware& hardware)
    : resolution_(std::max(hardware.clock_resolution, Nanos{1})),
      rate_(kBillion),
      drain_picoamperes_(std::llround((hardware.rtc_current.value + hardware.rtc_leakage.value) * 1e12)),
      refill_picoamperes_(std::llround(hardware.rtc_refill.value * 1e12)),
      capacity_(static_cast<__int128>(
                    std::llround(hardware.rtc_capacitance.value * hardware.rtc_headroom.value * 1e12)) *
                kBillion),
      charge_(capacity_) {}

__int128 Clock::phase_at(TrueTime time) const {
  return base_phase_ + static_cast<__int128>((time - base_time_).count()) * rate_;
}

core::LocalTime Clock::read(TrueTime time) const {
  if (!running_) return {};
  const auto counts = static_cast<std::int64_t>(std::max<__int128>(phase_at(time), 0) /
                                                (static_cast<__int128>(resolution_.count()) * kBillion));
  return {core::microseconds(counts * resolution_.count() / 1000)};
}

TrueTime Clock::time_of_alarm(TrueTime now) const {
  if (alarm_ >= core::kNever) return kEndOfTime;
  if (alarm_ <= core::LocalTime{}) return now;
  const __int128 counts = divide_up(static_cast<__int128>(alarm_.since_zero.us) * 1000, resolution_.count());
  const __int128 remaining = counts * resolution_.count() * kBillion - phase_at(now);
  return remaining <= 0 ? now : saturating_add(now, divide_up(remaining, rate_));
}

void Clock::set_drift(TrueTime now, Drift drift) {
  base_phase_ = phase_at(now);
  base_time_ = now;
  rate_ = std::max<std::int64_t>(1, kBillion + drift.ppb);
  if (alarm_time_ > now) alarm_time_ = time_of_alarm(now);
}

void Clock::set_alarm(TrueTime now, core::LocalTime alarm) {
  alarm_ = alarm;
  alarm_time_ = time_of_alarm(now);
}

void Clock::fail(TrueTime now) {
  base_phase_ = 0;
  base_time_ = now;
  failed_ = true;
  set_alarm(now, core::kNever);
}

bool Clock::power_up(TrueTime now) {
  const bool was_dead = !running_;
  if (was_dead) {
    running_ = true;
    fail(now);
  } else {
    charge_ = std::max<__int128>(
        0, charge_ - static_cast<__int128>((now - charge_time_).count()) * drain_picoamperes_);
  }
  charge_time_ = now;
  dry_at_ = kEndOfTime;
  refilled_at_ = refill_picoamperes_ > 0
                     ? saturating_add(now, divide_up(capacity_ - charge_, refill_picoamperes_))
                     : now;
  return was_dead;
}

void Clock::power_down(TrueTime now) {
  charge_ = std::min(capacity_,
                     charge_ + static_cast<__int128>((now - charge_time_).count()) * refill_picoamperes_);
  charge_time_ = now;
  dry_at_ = drain_picoamperes_ > 0 ? saturating_add(now, divide_up(charge_, drain_picoamperes_)) : kEndOfTime;
  set_alarm(now, core::kNever);
}

void Clock::run_dry() {
  running_ = false;
  charge_ = 0;
  dry_at_ = kEndOfTime;
}

}  // namespace magpie::node
