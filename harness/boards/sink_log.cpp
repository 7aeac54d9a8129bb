#include "board/sink_log.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "stm32wl33/crc16.h"
#include "text/strings.h"

namespace magpie::board {
namespace {

template <typename Integer>
bool read_number(std::string_view digits, Integer& value, int base = 10) {
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
  return error == std::errc{} && end == digits.data() + digits.size();
}

bool read_values(std::string_view field, core::Reading& reading) {
  const std::vector<std::string_view> values = text::split(field, ':');
  core::FurtherValues& further = reading.further;
  if (values.empty() || values.size() > 1 + further.values.size()) return false;
  for (const std::string_view value : std::span{values}.subspan(1)) {
    if (!read_number(value, further.values.at(further.count++))) return false;
  }
  return read_number(values.front(), reading.value);
}

std::optional<core::Reception> read_reception(std::span<const std::string_view> fields, char version) {
  const bool aged = version != '1';
  constexpr std::size_t kHeadFields = 3;
  const std::size_t each = aged ? 3 : 2;
  core::Reception reception;
  if (fields.size() < kHeadFields || (fields.size() - kHeadFields) % each != 0 ||
      fields.size() > kHeadFields + each * reception.readings.size()) {
    return {};
  }
  bool sound = read_number(fields[0], reception.source.value) &&
               read_number(fields[1], reception.epoch.value) && read_number(fields[2], reception.slot);
  for (std::size_t index = kHeadFields; sound && index < fields.size(); index += each, ++reception.count) {
    core::Reading& reading = reception.readings[reception.count];
    const bool follows = aged && reception.count > 0 && fields[index].empty();
    if (follows) reading.sequence = reception.readings[reception.count - 1].sequence + 1;
    sound = (follows || read_number(fields[index], reading.sequence)) &&
            read_values(fields[index + 1], reading) && (version == '3' || reading.further.count == 0) &&
            (!aged || fields[index + 2].empty() || read_number(fields[index + 2], reading.age.units));
  }
  return sound ? std::optional{reception} : std::nullopt;
}

}  // namespace

std::string_view checked_entry(std::string_view line) {
  line = text::trim(line.substr(0, line.find_last_not_of('\r') + 1));
  const std::size_t star = line.rfind('*');
  std::uint16_t crc = 0;
  if (star == std::string_view::npos || line.size() - star != kCrcCharacters ||
      !read_number(line.substr(star + 1), crc, 16))
    return {};
  const std::size_t start = line.find_last_of("BR", star);
  if (start == std::string_view::npos) return {};
  const std::string_view entry = line.substr(start, star - start);
  const std::span bytes{reinterpret_cast<const std::uint8_t*>(entry.data()), entry.size()};
  return stm32wl33::crc16(bytes) == crc ? entry : std::string_view{};
}

std::optional<LogEntry> parse_log_line(std::string_view line) {
  const std::vector<std::string_view> fields = text::split(checked_entry(line), ',');
  if (fields.size() < 3) return {};
  const std::vector<std::string_view> time = text::split(fields[1], '.');
  std::uint32_t seconds = 0;
  std::uint8_t hundredths = 0;
  if (time.size() != 2 || time[1].size() != 2 || !read_number(time[0], seconds) ||
      !read_number(time[1], hundredths)) {
    return {};
  }
  LogEntry entry{std::chrono::seconds{seconds} + std::chrono::milliseconds{10} * hundredths};
  if (fields[0] == "B1" && fields.size() == 3) {
    entry.clock_failed = fields[2] == "1";
    return entry;
  }
  if (fields[0] == "R1" || fields[0] == "R2" || fields[0] == "R3")
    entry.reception = read_reception(std::span{fields}.subspan(2), fields[0].back());
  return entry.reception ? std::optional{entry} : std::nullopt;
}

}  // namespace magpie::board
