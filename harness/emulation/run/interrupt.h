// Turns Ctrl-C and SIGTERM into an orderly end. A second one ends the process at once.
#pragma once

#include "run/hooks.h"

namespace magpie::run {

/// For the rest of the process's life. Also makes a file-size limit an error like a full disk.
void catch_interrupts();
[[nodiscard]] bool interrupted();

class StopOnInterrupt final : public Control {
 public:
  TrueTime before_window(Emulation& emulation, TrueTime horizon) override {
    if (interrupted()) emulation.stop(Ending::interrupted);
    return horizon;
  }
};

}  // namespace magpie::run
