// The chip's own real-time clock: its calendar, its alarm and its wake-up timer.
#pragma once

#include <optional>

#include "chip/bus.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class RtcModel {
 public:
  RtcModel(Bus& bus, const OscillatorModel& oscillators);

  void follow_slow_clock();

  void archive(auto& archive) {
    archive(ticks_, edge_, running_, in_use_, origin_, seconds_, weekday_shift_, wake_up_origin_, keys_,
            flags_, initialising_, frozen_);
  }

 private:
  /// Makes a register ignore writes while it is locked, or while this flag of ISR is clear.
  void protect(Register reg, std::optional<Field> ready, Bus::Action action);
  void take_key();
  void take_status();
  void take_control();
  void synchronise();
  void show_calendar();
  void load_calendar();
  void publish();

  /// Periods of the slow clock that it has had.
  [[nodiscard]] std::int64_t ticks() const;
  /// Periods of the first prescaler since the calendar was set.
  [[nodiscard]] std::int64_t steps() const;
  [[nodiscard]] std::int64_t ticks_per_step() const;
  [[nodiscard]] std::int64_t steps_per_second() const;
  [[nodiscard]] std::uint32_t time_word(std::int64_t second) const;
  [[nodiscard]] std::uint32_t date_word(std::int64_t second) const;
  /// The next second that might match the alarm, which is this one if it does.
  [[nodiscard]] std::int64_t next_candidate(std::int64_t second) const;
  // Each in ticks.
  [[nodiscard]] std::optional<std::int64_t> next_alarm() const;
  [[nodiscard]] std::int64_t next_wake_up() const;

  Bus* bus_;
  const OscillatorModel* oscillators_;
  Timer alarm_, wake_up_, synchronising_;
  // It had `ticks_` at the slow clock's edge `edge_`.
  std::int64_t ticks_ = 0, edge_ = 0;
  bool running_ = false, in_use_ = false;
  // At the tick `origin_`, it was `seconds_` past the start of 2000.
  std::int64_t origin_ = 0, seconds_ = 0, weekday_shift_ = 0;
  std::int64_t wake_up_origin_ = 0;
  std::uint8_t keys_ = 0;  ///< Of the two that unlock it.
  std::uint32_t flags_ = 0;
  bool initialising_ = false;
  bool frozen_ = false;  ///< From a read of the time until one of the date.
};

}  // namespace magpie::chip
