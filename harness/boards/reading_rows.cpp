#include "board/reading_rows.h"

#include <fmt/chrono.h>

#include <span>

namespace magpie::board {

std::string reading_rows(const core::Reception& reception, std::chrono::milliseconds received,
                         std::optional<std::chrono::system_clock::time_point> arrival) {
  const auto seconds = [](std::chrono::duration<double> time) { return fmt::format("{:.2f}", time.count()); };
  std::string rows;
  for (const core::Reading& reading : std::span{reception.readings}.first(reception.count)) {
    std::string stated;
    std::string utc;
    if (reading.age.known()) {
      const std::chrono::microseconds age{reading.age.span().us};
      stated = seconds(received - age);
      if (arrival)
        utc = fmt::format("{:%FT%TZ}", fmt::gmtime(std::chrono::system_clock::to_time_t(*arrival - age)));
    }
    std::string values = std::to_string(reading.value);
    for (const std::uint16_t value : reading.further.all()) values += fmt::format(" {}", value);
    rows += fmt::format("{},{},{},{},{},{}\n", reception.source.value, reading.sequence, values,
                        seconds(received), stated, utc);
  }
  return rows;
}

}  // namespace magpie::board
