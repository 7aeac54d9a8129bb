// Turns Ctrl-C and SIGTERM into an orderly end. A second one ends the process at once.
#pragma once

#include <stdexcept>

#include "run/hooks.h"

namespace magpie::run {

/// For the rest of the process's life. Also makes a file-size limit an error like a full disk.
void catch_interrupts();
[[nodiscard]] bool interrupted();

/// Thrown by a shard that is told to give up a long wait. The run ends as it says, and not as broken.
struct Halt : std::runtime_error {
  explicit Halt(Ending how) : std::runtime_error("the run was ended"), ending(how) {}
  Ending ending;
};

class StopOnInterrupt final : public Control {
 public:
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (interrupted()) emulation.stop(Ending::interrupted);
    return horizon;
  }
  [[nodiscard]] TrueTime next_halt() const override { return kEndOfTime; }
};

}  // namespace magpie::run
