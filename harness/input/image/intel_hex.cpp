#include "image/intel_hex.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>
#include <utility>

#include "image/flash_bytes.h"
#include "stm32wl33/memory_map.h"
#include "text/input_error.h"
#include "text/strings.h"

namespace magpie::board {
namespace {

enum RecordType : std::uint8_t {
  data = 0,
  end_of_file = 1,
  segment_entry = 3,
  upper_address = 4,
  entry_point = 5
};
/// Length, address and type come before a record's data, and a checksum after.
constexpr std::size_t kRecordHead = 4;

std::uint8_t byte_sum(const std::vector<std::uint8_t>& bytes) {
  return static_cast<std::uint8_t>(std::accumulate(bytes.begin(), bytes.end(), 0U));
}

std::string hex_record(RecordType type, std::size_t offset, std::span<const std::uint8_t> payload) {
  std::vector<std::uint8_t> bytes{static_cast<std::uint8_t>(payload.size()),
                                  static_cast<std::uint8_t>(offset >> 8U), static_cast<std::uint8_t>(offset),
                                  type};
  for (const std::uint8_t byte : payload) bytes.push_back(byte);
  bytes.push_back(static_cast<std::uint8_t>(-byte_sum(bytes)));
  return fmt::format(":{:02X}\r\n", fmt::join(bytes, ""));
}

std::vector<std::uint8_t> record_bytes(std::string_view line, const text::Location& where) {
  std::vector<std::uint8_t> bytes(line.size() / 2);
  bool sound = line.starts_with(':') && line.size() % 2 == 1 && bytes.size() > kRecordHead;
  for (std::size_t index = 0; sound && index < bytes.size(); ++index) {
    const char* digits = &line[1 + 2 * index];
    sound = std::from_chars(digits, digits + 2, bytes[index], 16).ptr == digits + 2;
  }
  if (!sound || bytes.size() != kRecordHead + bytes[0] + 1)
    throw text::InputError(where, "this is no Intel HEX record");
  if (byte_sum(bytes) != 0) throw text::InputError(where, "this record fails its checksum");
  return bytes;
}

}  // namespace

std::string to_intel_hex(std::span<const std::uint8_t> flash) {
  constexpr std::size_t kBytesPerLine = 16;
  std::string lines;
  std::size_t upper = 0;
  for (std::size_t offset = 0; offset < flash.size(); offset += kBytesPerLine) {
    const std::size_t address = stm32wl33::kFlashStart + offset;
    const auto bytes = flash.subspan(offset, std::min(kBytesPerLine, flash.size() - offset));
    // A programmer erases only the pages that the file names, so an upgrade keeps the flash record.
    const bool erased = std::ranges::all_of(bytes, [](std::uint8_t byte) { return byte == 0xFF; });
    if (erased && address - stm32wl33::kRecordsStart < stm32wl33::kRecordsRoom) continue;
    if (std::exchange(upper, address >> 16U) != address >> 16U) {
      const std::array halves{static_cast<std::uint8_t>(upper >> 8U), static_cast<std::uint8_t>(upper)};
      lines += hex_record(upper_address, 0, halves);
    }
    lines += hex_record(data, address, bytes);
  }
  return lines + hex_record(end_of_file, 0, {});
}

std::vector<std::uint8_t> from_intel_hex(std::string_view lines, const std::string& name) {
  std::vector<std::uint8_t> flash;
  std::uint64_t base = 0;
  text::Location where{name};
  for (const std::string_view line : text::split(lines, '\n')) {
    ++where.line;
    if (text::trim(line).empty()) continue;
    const std::vector<std::uint8_t> record = record_bytes(text::trim(line), where);
    const auto payload = std::span{record}.subspan(kRecordHead, record[0]);
    const std::uint8_t type = record[3];
    if (type == end_of_file) return flash;
    if (type == upper_address && payload.size() == 2) {
      base = (payload[0] * std::uint64_t{256} + payload[1]) << 16U;
    } else if (type == data) {
      const std::uint64_t address = base + record[1] * std::uint64_t{256} + record[2];
      place_in_flash(flash, address, payload, where);
    } else if (type != entry_point && type != segment_entry) {
      throw text::InputError(where,
                             fmt::format("a record of type {} has no place in an image for this chip", type));
    }
  }
  throw text::InputError({name}, "the end-of-file record is missing, so the file is cut short");
}

}  // namespace magpie::board
