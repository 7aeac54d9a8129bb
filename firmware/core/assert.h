// Checks on the firmware's own invariants, never on what the air or storage brings. They are always on.
#pragma once

namespace magpie::core {

/// The port defines it. An emulation ends, naming the device and the time; a chip keeps the line and
/// restarts.
[[noreturn]] void assertion_failed(const char* file, int line);

}  // namespace magpie::core

// A macro, since only a macro can name the file without its path.
#define MAGPIE_ASSERT(condition) \
  (__builtin_expect(!!(condition), 1) ? void() : ::magpie::core::assertion_failed(__FILE_NAME__, __LINE__))
