// Reads the lines that a sink prints on its UART. stm32wl33/log_line.h gives their format.
#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "core/port.h"

namespace magpie::board {

struct LogEntry {
  std::chrono::milliseconds time{};          ///< By the sink's clock.
  std::optional<core::Reception> reception;  ///< Without one, the sink has booted.
  bool clock_failed = false;                 ///< At a boot: its time has started again from zero.
};

/// The star and four digits that end an entry.
inline constexpr std::size_t kCrcCharacters = 5;

/// The entry that ends the line, without those characters. Empty unless its CRC holds.
std::string_view checked_entry(std::string_view line);

/// Nothing, unless the line ends in a whole entry that passes its CRC. Whatever comes before the entry is
/// ignored: a terminal's timestamp, noise from a power-up, or the start of a line that a brownout cut short.
std::optional<LogEntry> parse_log_line(std::string_view line);

}  // namespace magpie::board
