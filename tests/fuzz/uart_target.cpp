#include <fmt/core.h>

#include <stdexcept>
#include <string>

#include "board/log_scanner.h"
#include "board/reading_rows.h"
#include "fuzz/targets.h"
#include "stm32wl33/crc16.h"

namespace magpie::fuzz {
namespace {

/// All that is found in the log, with a line for each finding.
std::string account_of(std::string_view log, std::size_t piece) {
  board::LogScanner scanner;
  std::string account;
  const auto add = [&](const std::vector<board::LogScanner::Finding>& findings) {
    for (const board::LogScanner::Finding& finding : findings) {
      account += fmt::format("line {}, {} skipped\n", finding.line, finding.skipped_lines);
      if (finding.entry && finding.entry->reception) {
        account += board::reading_rows(*finding.entry->reception, finding.entry->time,
                                       std::chrono::system_clock::time_point{});
      }
    }
  };
  for (std::size_t at = 0; at < log.size(); at += piece) add(scanner.scan(log.substr(at, piece)));
  add(scanner.finish());
  if (scanner.skipped_bytes() > log.size()) throw std::logic_error("more bytes were skipped than came");
  return account + std::to_string(scanner.skipped_bytes());
}

}  // namespace

void uart_log(Bytes input) {
  // No fuzzer would guess a CRC, so each "#" becomes that of what came since the last letter B or R.
  std::string log;
  std::uint16_t crc = 0;
  for (const std::uint8_t byte : input) {
    log += byte == '#' ? fmt::format("*{:04X}", crc) : std::string(1, static_cast<char>(byte));
    crc = stm32wl33::crc16_step(byte == 'B' || byte == 'R' ? 0 : crc, byte);
  }
  log += "R2,10.00,1,1,1,1,101,5*F115";
  const std::string account = account_of(log, log.size());
  if (account != account_of(log, 1 + input.size() % 7))
    throw std::logic_error("the size of the pieces matters");
  if (account.find("1,1,101,10.00,9.50,") == std::string::npos)
    throw std::logic_error("noise hid a whole line");
}

}  // namespace magpie::fuzz
