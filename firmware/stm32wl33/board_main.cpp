// Where a reporter or a sink starts, after a reset and after each DEEPSTOP alike.
#include "core/assert.h"
#include "stm32wl33/event_loop.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/power.h"
#include "stm32wl33/startup.h"

namespace magpie::stm32wl33 {

void start_image() {
  static constinit EventLoop loop;

  write(CORTEX::VTOR::kRegister, kFlashStart);
  write(Register{kRomApplicationBase}, kFlashStart);
  if (power::woke_from_deepstop()) {
    EventLoop::resume();
  } else {
    initialise_ram();
    loop.boot();
  }
  loop.run();
}

void on_processor_fault() { power::fail(Fault::processor); }

}  // namespace magpie::stm32wl33

void magpie::core::assertion_failed(const char* file, int line) {
  stm32wl33::magpie_diagnostics.assertion_file = stm32wl33::address_of(file);
  stm32wl33::magpie_diagnostics.assertion_line = static_cast<std::uint32_t>(line);
  stm32wl33::power::fail(stm32wl33::Fault::assertion);
}
