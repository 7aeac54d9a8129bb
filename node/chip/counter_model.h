// TIM2 and TIM16. The count is worked out when it is asked for, so a timer that nobody heeds costs nothing.
#pragma once

#include <array>
#include <functional>

#include "chip/bus.h"
#include "chip/oscillator_model.h"
#include "chip/pin_model.h"

namespace magpie::chip {

class CounterModel {
 public:
  enum class Unit : std::uint8_t { tim2, tim16 };

  /// `on_trigger` hears its trigger output.
  CounterModel(Unit unit, Bus& bus, const OscillatorModel& oscillators, PinModel& pins,
               std::function<void()> on_trigger = {});

  void follow_system_clock() {
    if (running_) retime();
  }
  void follow_pins(std::uint32_t changed) {
    if (capturing_ != 0) capture_edges(changed);
  }
  /// The image is about to depend on its flags or outputs.
  void look();

  void archive(auto& archive) {
    archive(since_, mhz_, cycles_, phase_, count_, prescaler_, top_, repeats_, compare_, edges_, flags_,
            references_, capturing_, running_, polled_);
  }

 private:
  struct Traits;

  void model_writes();
  void take_write(Register reg);
  void generate(std::uint32_t events);
  void retime();
  /// Counts up to now.
  void advance();
  void count(std::uint32_t steps);
  /// Returns whether every later round will be like the next.
  bool wrap();
  void update(bool flagged);
  void flag_channel(unsigned channel);
  void match(unsigned channel);
  void capture(unsigned channel);
  void capture_edges(std::uint32_t changed);
  /// After any change: shows the flags and outputs, and times whatever must be seen as it comes.
  void publish();
  void drive_outputs();
  void time_next_event();
  void time_slow_edge();

  [[nodiscard]] bool counts_down() const;
  [[nodiscard]] std::uint32_t steps_to_wrap() const;
  /// Zero if the count will not get there before it wraps.
  [[nodiscard]] std::uint32_t steps_to_match(unsigned channel) const;
  /// Its byte of CCMR1 or CCMR2, and its four bits of CCER.
  [[nodiscard]] std::uint32_t mode_of(unsigned channel) const;
  [[nodiscard]] std::uint32_t enables_of(unsigned channel) const;
  [[nodiscard]] bool is_input(unsigned channel) const { return mode_of(channel) % 4 != 0; }
  [[nodiscard]] PinModel::Signal signal_of(unsigned channel) const;

  const Traits* traits_;
  Bus* bus_;
  Instance registers_;
  const OscillatorModel* oscillators_;
  PinModel* pins_;
  std::function<void()> on_trigger_;
  Timer event_, slow_edge_;
  // It has counted `cycles_` of its clock since `since_`, and `phase_` of them towards its next step.
  Nanos since_{};
  std::int64_t mhz_ = 1, cycles_ = 0, phase_ = 0;
  // The values in force, which the registers replace at an update.
  std::uint32_t count_ = 0, prescaler_ = 0, top_ = 0xFFFF, repeats_ = 0;
  std::array<std::uint32_t, 4> compare_{}, edges_{};
  std::uint32_t flags_ = 0;
  std::uint32_t references_ = 0, capturing_ = 0;  ///< A bit for each channel.
  bool running_ = false, polled_ = false;
};

}  // namespace magpie::chip
