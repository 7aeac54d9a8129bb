// The real-time clock: time, alarm, failure flag and backup RAM.
#pragma once

#include <cstdint>
#include <span>

#include "core/port.h"
#include "stm32wl33/calendar.h"

namespace magpie::stm32wl33::am1805 {

/// Waits for the part, checks it, and sets up its oscillator, alarm line and reservoir charger. Time and RAM
/// are kept.
void configure();

/// Whether the oscillator has stopped, or both supplies were lost, since the flag was last cleared.
[[nodiscard]] bool failed();
void clear_failure();
void restart_from_zero();

[[nodiscard]] Calendar read_time();
/// Pulls nIRQ low `hundredths` after the reading `now`, which must be less than a minute.
void set_alarm(const Calendar& now, std::uint32_t hundredths);
/// Lets nIRQ go again.
void acknowledge_alarm();

void read_backup(std::span<std::uint8_t, core::kBackupBytes> bytes);
void write_backup(std::size_t offset, std::span<const std::uint8_t> bytes);

}  // namespace magpie::stm32wl33::am1805
