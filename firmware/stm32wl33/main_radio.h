// MR_SUBG, the main radio. It is powered for one frame or one window at a time.
#pragma once

#include <array>
#include <cstdint>

#include "core/port.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33 {

class MainRadio {
 public:
  void tune(std::uint32_t carrier_hz);

  /// Does all that a command needs short of starting it, and ends any window that is still open.
  void prepare(const core::RadioCommand& command);
  /// Sends the prepared frame and switches off. On a failure, the frame is lost.
  void send();
  /// Opens the prepared window, this long before its time. On a failure, it stays silent until its end.
  void open_window(std::uint32_t early_us);

  [[nodiscard]] bool window_open() const { return window_open_; }
  /// Whether the window has a packet or has run out. After a damaged packet, it listens on.
  [[nodiscard]] bool window_ended();
  /// Switches off. The frame is empty if none came.
  core::Frame close_window();
  /// Gives up whatever was prepared or is going on.
  void switch_off();

 private:
  void load_wake_frame(const core::RadioCommand& command);
  void load_packet(const core::Frame& frame);
  void receive_rest_of_window();

  /// The radio reads and writes this itself, by the word.
  alignas(4) std::array<std::uint8_t, 36> buffer_{};
  std::uint32_t synthesiser_ = 0;
  std::uint32_t window_us_ = 0;
  Stopwatch since_start_;
  bool powered_ = false;
  bool window_open_ = false;
};

}  // namespace magpie::stm32wl33
