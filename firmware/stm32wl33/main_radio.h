// MR_SUBG, the main radio. It is powered for one frame or one window at a time.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/config.h"
#include "core/port.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33 {

class MainRadio {
 public:
  struct Packet {
    std::span<const std::uint8_t> bytes;  ///< They last until the next command is prepared.
    core::Dbm level = core::kNoLevel;
  };

  void tune(std::uint32_t carrier_hz, core::RadioSetup setup);

  /// Does all that a command needs short of starting it, and ends any window that is still open.
  void prepare(const core::RadioCommand& command);
  /// Sends the prepared frame and switches off. On a failure, the frame is lost.
  void send();
  /// Opens the prepared window, this long before its time. On a failure, it stays silent until its end.
  void open_window(std::uint32_t early_us);

  /// Switches the receiver on for the prepared sensing.
  void start_sensing();
  /// Waits for the next measure of the level, and raises `strongest` to it. False once it has switched off.
  bool sense(core::Dbm& strongest);

  [[nodiscard]] bool window_open() const { return window_open_; }
  /// Whether the window has a packet or has run out. After a damaged packet, it listens on.
  [[nodiscard]] bool window_ended();
  /// Switches off. The packet is empty if none came.
  Packet close_window();
  /// Gives up whatever was prepared or is going on.
  void switch_off();

 private:
  void load_wake_frame(const core::RadioCommand& command);
  void load_packet(std::span<const std::uint8_t> bytes);
  void receive_rest_of_window();

  /// The radio reads and writes this itself, by the word.
  alignas(4) std::array<std::uint8_t, core::kLongPacketBytes + 1> buffer_{};
  std::uint32_t synthesiser_ = 0;
  core::RadioSetup setup_;
  std::uint32_t window_us_ = 0;
  Stopwatch since_start_;
  bool powered_ = false;
  bool window_open_ = false;
};

}  // namespace magpie::stm32wl33
