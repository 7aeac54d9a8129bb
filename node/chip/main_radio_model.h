// MR_SUBG, for frames of fixed length.
#pragma once

#include <vector>

#include "chip/air_frame.h"
#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

class MainRadioModel {
 public:
  struct Window {
    Nanos start{}, end{};
  };

  MainRadioModel(Bus& bus, Cortex& cortex);

  /// At the frame's end.
  void hear(const AirFrame& frame);
  [[nodiscard]] bool interrupt_asserted() const;
  [[nodiscard]] bool busy() const { return state_ != State::idle; }

  /// Each from the moment that it starts.
  std::vector<AirFrame> sent;
  std::vector<Window> windows;

 private:
  enum class State : std::uint8_t { idle, sending, receiving };

  void execute();
  void send();
  void receive();
  void stop();
  void finish(Field flag);
  [[nodiscard]] AirFormat format() const;
  std::span<std::uint8_t> buffer();

  Bus& bus_;
  Cortex& cortex_;
  Timer end_;
  State state_ = State::idle;
};

}  // namespace magpie::chip
