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
  void take(std::span<const std::uint8_t> bytes, int half_dbm, bool damaged = false);
  /// What an open window now measures.
  void set_level(int half_dbm);

  [[nodiscard]] bool interrupt_asserted() const {
    return (bus_->get(STATUS::RFSEQ_IRQ_STATUS::kRegister) &
            bus_->get(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister)) != 0;
  }
  /// `keying` is sending with the carrier off half the time.
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] bool busy() const { return state_ != State::idle; }
  [[nodiscard]] Nanos busy_since() const { return since_; }
  [[nodiscard]] AirFormat format() const;
  /// Of the latest frame that it sent, in halves of a dBm.
  [[nodiscard]] int level() const { return level_; }

  std::vector<AirFrame> sent;  ///< On a bench, each from the moment that it starts.

  void archive(auto& archive) { archive(state_, since_, level_); }

 private:
  void execute();
  [[nodiscard]] std::int64_t carrier() const;
  [[nodiscard]] std::int64_t filter_width() const;
  [[nodiscard]] int amplifier_level() const;
  void note_buffer_use(std::size_t length);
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
  int level_ = 0;
  State state_ = State::idle;
  Nanos since_{};
};

}  // namespace magpie::chip
