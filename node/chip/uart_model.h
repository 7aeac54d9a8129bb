// USART1 and LPUART1, each with a terminal that follows its settings.
#pragma once

#include <string>
#include <string_view>

#include "chip/bus.h"
#include "chip/oscillator_model.h"
#include "chip/pin_model.h"

namespace magpie::chip {

class UartModel {
 public:
  enum class Unit : std::uint8_t { usart, lpuart };

  UartModel(Unit unit, Bus& bus, const OscillatorModel& oscillators, PinModel& pins);

  /// The terminal sends these with no pause, after any that it has not yet sent.
  void type(std::string_view text);

  std::string output;  ///< On a bench.

  void archive(auto& archive) { archive(shifting_, waiting_, received_, typed_, flags_); }

 private:
  struct Traits;

  void take_character();
  void shift_out();
  void finish_character();
  void start_arrival(bool at_own_rate);
  void arrive();
  void receive(char character);
  void publish();
  [[nodiscard]] bool enabled(Field direction) const;
  [[nodiscard]] bool on_slow_clock() const;
  [[nodiscard]] bool wakes_the_chip() const;
  [[nodiscard]] std::size_t capacity() const;
  [[nodiscard]] unsigned word_bits() const;
  [[nodiscard]] char data_of(std::uint32_t word) const;
  [[nodiscard]] Nanos character_time() const;

  const Traits* traits_;
  Bus* bus_;
  Instance registers_;
  const OscillatorModel* oscillators_;
  PinModel* pins_;
  Timer character_, arriving_;
  char shifting_ = 0;
  std::string waiting_, received_;  ///< In the chip.
  std::string typed_;               ///< In the terminal, last first.
  std::uint32_t flags_;             ///< Those that stay up until they are cleared.
};

}  // namespace magpie::chip
