// What a sink prints on its UART. Format 1 has two kinds of line, each ending in `*`, the CRC-16/ARC of
// what came before it as four hexadecimal digits, and CR LF:
//
//   B1,<seconds>,<1 if the clock had failed>                        at each boot
//   R1,<seconds>,<source>,<epoch>,<slot>[,<sequence>,<value>]...    for each slot received
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/port.h"
#include "stm32wl33/crc16.h"

namespace magpie::stm32wl33 {

class LogLine {
 public:
  LogLine(core::LocalTime time, bool clock_failed) {
    begin('B', time);
    field(clock_failed ? 1 : 0);
    end();
  }

  LogLine(core::LocalTime time, const core::Reception& reception) {
    begin('R', time);
    field(reception.source.value);
    field(reception.epoch.value);
    field(reception.slot);
    for (std::size_t index = 0; index < reception.count && index < reception.readings.size(); ++index) {
      field(reception.readings[index].sequence);
      field(reception.readings[index].value);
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

  void field(std::uint32_t value) {
    put(',');
    number(value, 10, 1);
  }

  void begin(char kind, core::LocalTime time) {
    put(kind);
    put('1');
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

  // With every number at its longest, a line has 41 characters, and 17 for each reading.
  std::array<char, 41 + 17 * core::Reception::kMaxReadings> characters_{};
  std::size_t size_ = 0;
  std::uint16_t crc_ = 0;
};

}  // namespace magpie::stm32wl33
