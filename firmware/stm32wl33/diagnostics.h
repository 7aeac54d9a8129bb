// What the port has seen go wrong, for a debugger to read at the symbol `magpie_diagnostics`.
#pragma once

#include <cstdint>

namespace magpie::stm32wl33 {

/// Why the port gave up and restarted the chip.
enum class Fault : std::uint32_t {
  none,
  unprovisioned,  ///< The provisioning record is blank or damaged.
  regulator,      ///< The switching regulator never became ready.
  clock_bus,      ///< An I2C transfer failed.
  wrong_clock,    ///< The part at the clock's address is no AM1805.
  adc,            ///< A conversion never ended.
  processor,      ///< A hard fault.
  assertion,      ///< The firmware broke an invariant of its own.
  slow_crystal,   ///< The 32 kHz crystal never started.
  clock_stopped,  ///< The clock's failure flag rose under power.
  random,         ///< The random number generator gave nothing.
};

/// The counts start again at each boot. `fault` outlasts the restart that it causes.
struct Diagnostics {
  Fault fault;
  std::uint32_t events;
  std::uint32_t late_radio_commands;  ///< Started after Config::action_delay.
  std::uint32_t radio_failures;
  std::uint32_t flash_failures;
  std::uint32_t uart_failures;
  /// With Fault::assertion, and as lasting: the address of the file's name in flash, and the line.
  std::uint32_t assertion_file;
  std::uint32_t assertion_line;
};

extern "C" Diagnostics magpie_diagnostics;

}  // namespace magpie::stm32wl33
