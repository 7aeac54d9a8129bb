// Lets gdb stop and examine one board. It serves on the emulation's own thread, so that virtual time stands
// still for as long as the board does.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "chip/board_model.h"
#include "flashed/gdb_link.h"

namespace magpie::flashed {

class GdbServer {
 public:
  /// The board first stops before its first instruction from `start` on.
  GdbServer(GdbLink& link, chip::Nanos start) : link_(&link), start_(start) {}

  /// Returns how far the step may go: once the debugger watches, no further than one instruction.
  chip::Nanos before_step(chip::BoardModel& board, chip::Nanos until);
  /// Stops at the handler's first instruction.
  void on_fault(std::string_view cause);
  void on_failure(chip::BoardModel& board, std::string_view why);
  void on_end(int status);

  /// Whether the user has ended the run.
  [[nodiscard]] bool killed() const { return killed_; }

 private:
  /// As gdb numbers them.
  enum Signal : std::uint8_t { none = 0, interrupt = 2, trap = 5, aborted = 6, segmentation = 11 };

  void serve(chip::BoardModel& board, Signal signal);
  std::string answer(std::string_view request, chip::BoardModel& board);
  void say(std::string_view text);

  GdbLink* link_;
  chip::Nanos start_;
  std::set<std::uint32_t> breakpoints_;
  Signal pending_ = trap;
  bool awaited_ = false;  ///< gdb has let the board run, and waits to hear why it stopped.
  bool killed_ = false;
  std::uint64_t steps_ = 0;
};

}  // namespace magpie::flashed
