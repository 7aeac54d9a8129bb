// The AM1805 keeps a calendar, not a counter. This turns it into the time since 1 January of year 00.
#pragma once

#include <array>
#include <cstdint>

#include "core/units.h"

namespace magpie::stm32wl33 {

inline constexpr std::uint32_t kHundredthUs = 10'000;

constexpr std::uint32_t from_bcd(std::uint32_t digits) { return (digits >> 4U) * 10 + (digits & 0xFU); }
constexpr std::uint8_t to_bcd(std::uint32_t value) {
  return static_cast<std::uint8_t>((value / 10) << 4U | value % 10);
}

/// Registers 0 to 6 in BCD: hundredths, seconds, minutes, hours, date, month, year.
struct Calendar {
  std::array<std::uint8_t, 7> registers{0, 0, 0, 0, 1, 1, 0};

  [[nodiscard]] constexpr std::uint32_t hundredths() const { return from_bcd(registers[0]); }
  [[nodiscard]] constexpr std::uint32_t second() const { return from_bcd(registers[1] & 0x7FU); }

  [[nodiscard]] constexpr std::uint32_t total_seconds() const {
    // As long as the mask allows, so that a garbled month cannot read outside it.
    constexpr std::array<std::uint16_t, 26> kDaysBefore{0,   0,   31,  59,  90,  120, 151,
                                                        181, 212, 243, 273, 304, 334};
    const std::uint32_t year = from_bcd(registers[6]);
    const std::uint32_t month = from_bcd(registers[5] & 0x1FU);
    const std::uint32_t leap_days = (year + (month > 2 ? 4 : 3)) / 4;
    const std::uint32_t days =
        year * 365 + leap_days + kDaysBefore[month] + from_bcd(registers[4] & 0x3FU) - 1;
    const std::uint32_t hours = days * 24 + from_bcd(registers[3] & 0x3FU);
    return (hours * 60 + from_bcd(registers[2] & 0x7FU)) * 60 + second();
  }

  [[nodiscard]] constexpr core::LocalTime time() const {
    return {core::seconds(total_seconds()) + core::microseconds(kHundredthUs) * hundredths()};
  }
};

}  // namespace magpie::stm32wl33
