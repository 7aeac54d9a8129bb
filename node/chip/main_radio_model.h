// MR_SUBG, for basic packets from one buffer.
#pragma once

#include <span>
#include <vector>

#include "chip/bus.h"
#include "chip/cortex.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class MainRadioModel {
 public:
  enum class State : std::uint8_t { idle, sending, keying, receiving };

  MainRadioModel(Bus& bus, Cortex& cortex, const OscillatorModel& oscillators);

  /// At the frame's end.
  void hear(const AirFrame& frame);
  /// Ends an open window with these bytes, which came in its format.
  void take(std::span<const std::uint8_t> bytes, bool damaged = false);

  [[nodiscard]] bool interrupt_asserted() const {
    return (bus_->get(STATUS::RFSEQ_IRQ_STATUS::kRegister) &
            bus_->get(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister)) != 0;
  }
  /// `keying` is sending with the carrier off half the time.
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] bool busy() const { return state_ != State::idle; }
  [[nodiscard]] Nanos busy_since() const { return since_; }
  [[nodiscard]] AirFormat format() const;

  std::vector<AirFrame> sent;  ///< On a bench, each from the moment that it starts.

  void archive(auto& archive) { archive(state_, since_); }

 private:
  void execute();
  void send();
  void receive();
  void abort();
  void enter(State state);
  void finish(Field flag);
  std::span<std::uint8_t> buffer(std::size_t length);

  Bus* bus_;
  Cortex* cortex_;
  const OscillatorModel* oscillators_;
  Timer end_;
  State state_ = State::idle;
  Nanos since_{};
};

}  // namespace magpie::chip
