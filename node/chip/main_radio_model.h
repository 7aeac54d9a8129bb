// MR_SUBG: its commands, and a packet's way through the buffers. radio_reception.cpp has the receiver.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "chip/bus.h"
#include "chip/cortex.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

/// Levels are in halves of a dBm.
class MainRadioModel {
 public:
  enum class State : std::uint8_t { idle, sending, keying, receiving };

  MainRadioModel(Bus& bus, Cortex& cortex, const OscillatorModel& oscillators);

  /// On a bench, at the frame's end.
  void hear(const AirFrame& frame);
  /// What an open window now measures.
  void set_level(int level);
  /// A packet with the window's sync word is on the air until `end`. Unless it is then taken, it is damaged.
  void lock(std::vector<std::uint8_t> bytes, bool legible, int level, Nanos end);
  /// A packet in the window's format ends now.
  void take(std::vector<std::uint8_t> bytes, int level, bool damaged = false);
  /// The same, but the receiver did not find it, and listens on.
  void pass_over_packet() { announce_window(); }
  void abort();
  /// Sets these bits of RFSEQ_IRQ_STATUS.
  void raise(std::uint32_t flags);

  [[nodiscard]] bool interrupt_asserted() const {
    return (bus_->get(STATUS::RFSEQ_IRQ_STATUS::kRegister) &
            bus_->get(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister)) != 0;
  }
  /// `keying` is sending with the carrier off half the time.
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] bool busy() const { return state_ != State::idle; }
  [[nodiscard]] Nanos busy_since() const { return since_; }
  /// As of the latest command.
  [[nodiscard]] const AirFormat& format() const { return format_; }
  /// Of the latest frame that it sent.
  [[nodiscard]] int level() const { return level_; }

  std::vector<AirFrame> sent;  ///< On a bench, each from the moment that it starts.
  std::function<void(std::uint32_t flags)> on_flags = [](std::uint32_t) {};

  void archive(auto& archive) { archive(state_, since_, level_, format_, passage_, window_); }

 private:
  /// The packet that is going out or coming in.
  struct Passage {
    std::vector<std::uint8_t> bytes;
    Nanos payload_start{}, end{};
    int level = 0;
    bool legible = true, synchronised = false, arrived = false;
    std::size_t done = 0;

    void archive(auto& archive) {
      archive(bytes, payload_start, end, level, legible, synchronised, arrived, done);
    }
  };
  struct Window {
    Nanos announced_end{};   ///< As the medium has it.
    std::uint32_t seen = 0;  ///< The flags that have risen in it.
    bool carrier = false, measured = false;
  };

  void execute();
  void enter(State state);
  void finish(Field flag);
  [[nodiscard]] std::size_t programmed_length() const;
  [[nodiscard]] Nanos after_bytes(std::size_t count) const;
  [[nodiscard]] Nanos trailer() const;
  void send();
  void send_on();
  void time_next_mark();

  // radio_reception.cpp
  void receive();
  void time_window();
  void announce_window();
  void follow_carrier();
  void check_timer_stop();
  [[nodiscard]] bool is_blanked(int level) const;
  void expect(std::vector<std::uint8_t> bytes, int level, Nanos end);
  void receive_on();
  void conclude(std::size_t length);

  Bus* bus_;
  Cortex* cortex_;
  const OscillatorModel* oscillators_;
  Timer step_;
  Timer timeout_;
  Timer fast_timeout_;
  int level_ = 0;
  State state_ = State::idle;
  Nanos since_{};
  AirFormat format_;
  std::optional<Passage> passage_;
  Window window_;
};

}  // namespace magpie::chip
