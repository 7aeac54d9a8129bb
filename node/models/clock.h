// The real-time clock: a drifting, quantised count with one alarm, in a power domain of its own.
#pragma once

#include "node/hardware.h"

namespace magpie::node {

class Clock {
 public:
  /// It stands still until the first power-up.
  explicit Clock(const Hardware& hardware);

  [[nodiscard]] core::LocalTime read(TrueTime time) const;
  void set_drift(TrueTime now, Drift drift);

  void set_alarm(TrueTime now, core::LocalTime alarm);
  /// The instant of the first reading at or past the alarm, but not before it was set.
  [[nodiscard]] TrueTime alarm_time() const { return alarm_time_; }

  /// The oscillator-failure flag.
  [[nodiscard]] bool failed() const { return failed_; }
  void clear_failure() { failed_ = false; }
  /// Restarts the count and sets the flag.
  void fail(TrueTime now);

  /// The main store takes over. Returns whether the clock had been dead, which loses its RAM.
  bool power_up(TrueTime now);
  /// The reservoir takes over, and the alarm is dropped.
  void power_down(TrueTime now);
  /// While the main store feeds it, when the reservoir will be full.
  [[nodiscard]] TrueTime refilled_at() const { return refilled_at_; }
  /// While it does not, when the reservoir will be empty: Eq. (2).
  [[nodiscard]] TrueTime dry_at() const { return dry_at_; }
  /// To be called at `dry_at`.
  void run_dry();

 private:
  [[nodiscard]] __int128 phase_at(TrueTime time) const;
  [[nodiscard]] TrueTime time_of_alarm(TrueTime now) const;

  Nanos resolution_;
  // The phase counts billionths of a local nanosecond, so that a change of drift rounds nothing.
  std::int64_t rate_;
  __int128 base_phase_ = 0;
  TrueTime base_time_;
  core::LocalTime alarm_ = core::kNever;
  TrueTime alarm_time_ = kEndOfTime;
  bool running_ = false;
  bool failed_ = true;

  // Charge is in picoampere-nanoseconds.
  std::int64_t drain_picoamperes_, refill_picoamperes_;
  __int128 capacity_, charge_;
  TrueTime charge_time_;
  TrueTime refilled_at_;
  TrueTime dry_at_ = kEndOfTime;
};

}  // namespace magpie::node
