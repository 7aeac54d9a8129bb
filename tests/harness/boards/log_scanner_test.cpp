#include "board/log_scanner.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>
#include <string>

#include "stm32wl33/log_line.h"

namespace magpie::board {
namespace {

using namespace std::string_literals;

/// Without its line end.
std::string entry_of(std::uint32_t sequence) {
  const std::string line{stm32wl33::LogLine{{}, core::Reception{{7}, {3}, 12, 1, {{{sequence, 5}}}}}.text()};
  return line.substr(0, line.size() - 2);
}

struct Scanned {
  std::vector<std::uint32_t> sequences;
  std::vector<std::int64_t> skipped_at;  ///< A line number for each skipped line.
  std::uint64_t skipped_bytes = 0;
  std::string unknown_formats;
};

Scanned scan_in_pieces(std::string_view bytes, std::size_t piece = SIZE_MAX) {
  LogScanner scanner;
  Scanned result;
  const auto add = [&](const std::vector<LogScanner::Finding>& findings) {
    for (const LogScanner::Finding& finding : findings) {
      if (finding.entry) {
        result.sequences.push_back(finding.entry->reception.value_or(core::Reception{}).readings[0].sequence);
      }
      result.skipped_at.insert(result.skipped_at.end(), finding.skipped_lines, finding.line);
      result.unknown_formats += finding.unknown_format;
    }
  };
  for (; !bytes.empty(); bytes.remove_prefix(std::min(piece, bytes.size())))
    add(scanner.scan(bytes.substr(0, piece)));
  add(scanner.finish());
  result.skipped_bytes = scanner.skipped_bytes();
  return result;
}

TEST(LogScanner, LineEndsOfAnyKindOrNoneLoseNothingAndCountAsNothing) {
  for (const char* end : {"\r\n", "\n", "\r", "\r\r\n", "\n\n \t\n", " ", ""}) {
    const Scanned found = scan_in_pieces(entry_of(1) + end + entry_of(2) + end + entry_of(3));
    EXPECT_EQ(found.sequences, (std::vector<std::uint32_t>{1, 2, 3}));
    EXPECT_EQ(found.skipped_at.size() + found.skipped_bytes, 0U);
  }
}

TEST(LogScanner, FindsEveryEntryAmidAnyNoiseAndCountsEachOtherByte) {
  std::mt19937 random(1);
  std::string log;
  std::vector<std::uint32_t> sent;
  std::uint64_t noise = 0;
  for (std::uint32_t sequence = 0; sequence < 300; ++sequence) {
    for (std::size_t left = random() % (sequence % 50 == 0 ? 3000 : 20); left > 0; --left) {
      log += static_cast<char>(random());
      if (std::string_view{"\r\n \t"}.find(log.back()) == std::string_view::npos) ++noise;
    }
    log += entry_of(sent.emplace_back(sequence));
  }
  const Scanned whole = scan_in_pieces(log);
  for (const std::size_t piece : {1, 7, 4096}) {
    const Scanned found = scan_in_pieces(log, piece);
    EXPECT_EQ(found.sequences, sent);
    EXPECT_EQ(found.skipped_bytes, noise);
    EXPECT_EQ(found.skipped_at, whole.skipped_at);
  }
}

TEST(LogScanner, PassesOverAZeroByteAtAnyPlace) {
  for (std::size_t at = 0; at <= entry_of(1).size(); ++at) {
    const Scanned found = scan_in_pieces(entry_of(1).insert(at, "\0"s));
    EXPECT_EQ(found.sequences.size(), 1U) << at;
    EXPECT_EQ(found.skipped_bytes, 1U);
  }
}

TEST(LogScanner, CountsEachDamagedLineWhereItStands) {
  const std::string cut = entry_of(9).substr(0, 12);
  const std::string headless = entry_of(9).substr(4);
  const Scanned found = scan_in_pieces("[12:00:01] " + entry_of(1) + "\r\nhello\r" + cut + cut + entry_of(2) +
                                       "\n" + entry_of(3) + headless + "\r\n" + cut);
  EXPECT_EQ(found.sequences, (std::vector<std::uint32_t>{1, 2, 3}));
  EXPECT_EQ(found.skipped_at, (std::vector<std::int64_t>{2, 3, 3, 4, 5}));
  EXPECT_EQ(found.skipped_bytes, 10 + 5 + 3 * cut.size() + headless.size());
}

TEST(LogScanner, ABootLineMayLendItsLetterToACutCrc) {
  std::uint32_t sequence = 1;
  while (entry_of(sequence).back() != 'B') ++sequence;
  EXPECT_EQ(scan_in_pieces(entry_of(sequence) + "1,0.00,1*5438").sequences,
            (std::vector<std::uint32_t>{sequence, 0}));
}

TEST(LogScanner, NamesALaterFormat) {
  const std::vector<std::uint8_t> later{'R', '9', ',', '1'};
  const Scanned found = scan_in_pieces(fmt::format("R9,1*{:04X}\n", stm32wl33::crc16(later)));
  EXPECT_EQ(found.unknown_formats, "R9");
  EXPECT_EQ(found.skipped_at.size(), 1U);
}

TEST(LogScanner, TheLongestEntryIsFoundAfterALineOfAnyLength) {
  core::Reception longest{{UINT16_MAX}, {UINT16_MAX}, UINT16_MAX, core::Reception::kMaxReadings};
  longest.readings.fill(
      {UINT32_MAX - 1, UINT16_MAX, {UINT32_MAX - 1}, {{UINT16_MAX, UINT16_MAX, UINT16_MAX}, 3}});
  const std::string line{stm32wl33::LogLine{{core::milliseconds(3'155'759'999'990)}, longest}.text()};
  for (std::size_t before = 0; before < 4 * line.size(); ++before)
    ASSERT_EQ(scan_in_pieces(std::string(before, '7') + line).sequences.size(), 1U) << before;
}

}  // namespace
}  // namespace magpie::board
