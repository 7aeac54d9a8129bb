// What a board shows to whoever watches it.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "chip/air_frame.h"
#include "core/port.h"

namespace magpie::chip {

enum class ResetCause : std::uint8_t { power, software, watchdog, lockup };

namespace notice {

/// The image goes against what ST's code or the clock's drivers do, and the real part might not stand it.
struct Doubt {
  std::string what;
};
struct HardFault {
  std::string cause;
};
struct Reset {
  ResetCause cause{};
  std::string detail;
};
struct Sending {
  AirFrame frame;
};
/// The frame that is being sent now has these bytes, as the image has refilled a buffer.
struct Refilled {
  AirFrame frame;
};
struct WindowOpened {
  Nanos end{};
  AirFormat format;
  std::int64_t carrier_hz = 0, filter_hz = 0;
};
/// A frame or a window, before its end.
struct RadioAborted {
  bool was_sending = false;
};
struct Printed {
  char character = 0;
};
struct Sensed {
  std::uint16_t millivolts = 0;
};
struct WriteBegan {
  Nanos length{};
};
struct Stored {
  core::StorageCommand::Kind kind{};
  std::uint32_t place = 0;          ///< An address in flash, or an offset in backup RAM.
  std::vector<std::uint8_t> bytes;  ///< Those really changed.
  bool torn = false;
};
/// The image ran a YIELD. See stm32wl33/observer.h.
struct Hint {};
/// Of a pin that is traced.
struct PinChanged {
  unsigned pin = 0;
  bool high = false;
};
/// The processor has gone round one loop for seconds.
struct Waiting {
  std::uint32_t pc = 0;
  std::uint32_t polled = 0;  ///< A register. Zero for an empty loop that no interrupt can end.
};

}  // namespace notice

using Notice =
    std::variant<notice::Doubt, notice::HardFault, notice::Reset, notice::Sending, notice::Refilled,
                 notice::WindowOpened, notice::RadioAborted, notice::Printed, notice::Sensed,
                 notice::WriteBegan, notice::Stored, notice::Hint, notice::PinChanged, notice::Waiting>;

}  // namespace magpie::chip
