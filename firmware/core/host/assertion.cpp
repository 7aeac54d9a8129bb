// What a failed assertion does anywhere but on the chip.
#include <stdexcept>
#include <string>

#include "core/assert.h"

namespace magpie::core {

// Firmware is built without exceptions, but with unwind tables, and has nothing to destroy: the exception
// passes through it to the emulated device, which adds its ID and the time.
void assertion_failed(const char* file, int line) {
  throw std::logic_error("firmware assertion failed at " + std::string(file) + ":" + std::to_string(line));
}

}  // namespace magpie::core
