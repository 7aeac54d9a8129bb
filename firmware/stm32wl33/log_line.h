// What a sink prints on its UART. Each line ends in `*`, the CRC-16/ARC of what came before it as four
// hexadecimal digits, and CR LF:
//
//   B1,<seconds>,<1 if the clock had failed>                              at each boot
//   R1,<seconds>,<source>,<epoch>,<slot>[,<sequence>,<value>]...          a packet with no reading's age
//   R2,<seconds>,<source>,<epoch>,<slot>[,<sequence>,<value>,<age>]...    any other packet
//   R3, as R2, but a <value> may be up to four with colons between         readings of several values
//
// An age is in tenths of a second, and empty if unknown. R2 also leaves a sequence number empty when it
// follows the one before, since a reporter waits for its confirmation while the line leaves.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/port.h"
#include "stm32wl33/crc16.h"

namespace magpie::stm32wl33 {

class LogLine {
 public:
  LogLine(core::LocalTime time, bool clock_failed) {
    begin('B', '1', time);
    field(clock_failed ? 1 : 0);
    end();
  }

  LogLine(core::LocalTime time, const core::Reception& reception) {
    const auto readings = std::span{reception.readings}.first(
        std::min<std::size_t>(reception.count, reception.readings.size()));
    const bool several =
        std::ranges::any_of(readings, [](const core::Reading& each) { return each.further.count > 0; });
    const bool aged =
        several || std::ranges::any_of(readings, [](const core::Reading& each) { return each.age.known(); });
    begin('R', several ? '3' : aged ? '2' : '1', time);
    field(reception.source.value);
    field(reception.epoch.value);
    field(reception.slot);
    for (std::size_t index = 0; index < readings.size(); ++index) {
      const core::Reading& reading = readings[index];
      field(reading.sequence, !aged || index == 0 || reading.sequence != readings[index - 1].sequence + 1);
      field(reading.value);
      for (const std::uint16_t value : reading.further.all()) {
        put(':');
        number(value, 10, 1);
      }
      if (aged) field(reading.age.units, reading.age.known());
    }
    end();
  }

  [[nodiscard]] std::string_view text() const { return {characters_.data(), size_}; }

 private:
  void put(char character) {
    characters_[size_++] = character;
    crc_ = crc16_step(crc_, static_cast<std::uint8_t>(character));
  }

  void number(std::uint32_t value, std::uint32_t base, std::size_t least_digits) {
    std::array<char, 10> digits{};
    std::size_t count = 0;
    for (; value != 0 || count < least_digits; value /= base)
      digits[count++] = "0123456789ABCDEF"[value % base];
    while (count > 0) put(digits[--count]);
  }

  void field(std::uint32_t value, bool shown = true) {
    put(',');
    if (shown) number(value, 10, 1);
  }

  void begin(char kind, char version, core::LocalTime time) {
    put(kind);
    put(version);
    field(static_cast<std::uint32_t>(time.since_zero / core::seconds(1)));
    put('.');
    number(static_cast<std::uint32_t>(time.since_zero % core::seconds(1) / core::milliseconds(10)), 10, 2);
  }

  void end() {
    const std::uint16_t crc = crc_;
    put('*');
    number(crc, 16, 4);
    put('\r');
    put('\n');
  }

  // With every number at its longest, a line has 41 characters, and 46 for each reading.
  std::array<char, 41 + 46 * core::Reception::kMaxReadings> characters_{};
  std::size_t size_ = 0;
  std::uint16_t crc_ = 0;
};

}  // namespace magpie::stm32wl33
