#include "board/sink_log.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>
#include <system_error>

#include "board/log_source.h"
#include "board/reading_rows.h"
#include "stm32wl33/log_line.h"

namespace magpie::board {
namespace {

std::string printed(core::Duration time, const core::Reception& reception) {
  return std::string{stm32wl33::LogLine{{time}, reception}.text()};
}

std::string without_ending(const std::string& line) { return line.substr(0, line.size() - 2); }

const core::Reception kTwoReadings{{7}, {3}, 12, 2, {{{100, 2048}, {101, 0}}}};

TEST(SinkLog, LinesKeepTheirFormat) {
  EXPECT_EQ((stm32wl33::LogLine{{}, true}.text()), "B1,0.00,1*5438\r\n");
  EXPECT_TRUE(
      printed(core::milliseconds(61'050), kTwoReadings).starts_with("R1,61.05,7,3,12,100,2048,101,0*"));
}

TEST(SinkLog, AgesGoInTheSecondFormatAndGiveEachReadingItsTime) {
  using namespace std::chrono;
  const core::Reception sent{{7}, {3}, 12, 3, {{{100, 2048, {6005}}, {101, 0}, {105, 9, {0}}}}};
  const std::string line = printed(core::milliseconds(61'050), sent);
  EXPECT_TRUE(line.starts_with("R2,61.05,7,3,12,100,2048,6005,,0,,105,9,0*")) << line;
  const auto entry = parse_log_line(without_ending(line));
  ASSERT_TRUE(entry && entry->reception);
  EXPECT_EQ(reading_rows(*entry->reception, entry->time, sys_days{2026y / 3 / 2} + 8h),
            "7,100,2048,61.05,-539.45,2026-03-02T07:49:59Z\n7,101,0,61.05,,\n7,105,9,61.05,61.05,2026-03-"
            "02T08:00:00Z\n");
}

TEST(SinkLog, FurtherValuesGoInTheThirdFormat) {
  const core::Reception sent{{7}, {1}, 0, 2, {{{100, 5, {}, {{6, 0}, 2}}, {101, 9}}}};
  const std::string line = printed(core::seconds(1), sent);
  EXPECT_TRUE(line.starts_with("R3,1.00,7,1,0,100,5:6:0,,,9,*")) << line;
  const LogEntry entry = parse_log_line(without_ending(line)).value();
  EXPECT_EQ(reading_rows(entry.reception.value(), entry.time, {}), "7,100,5 6 0,1.00,,\n7,101,9,1.00,,\n");
}

TEST(SinkLog, EveryNumberOfReadingsReadsBackAtItsLongest) {
  core::Reception sent{{UINT16_MAX}, {UINT16_MAX}, UINT16_MAX};
  sent.readings.fill({UINT32_MAX, UINT16_MAX, {UINT32_MAX - 1}, {{UINT16_MAX, UINT16_MAX, UINT16_MAX}, 3}});
  for (; sent.count <= sent.readings.size(); ++sent.count) {
    const auto entry = parse_log_line(without_ending(printed(core::milliseconds(3'155'759'999'990), sent)));
    ASSERT_TRUE(entry && entry->reception);
    EXPECT_EQ(entry->time.count(), 3'155'759'999'990);
    EXPECT_EQ(entry->reception->count, sent.count);
    EXPECT_EQ(printed({}, *entry->reception), printed({}, sent));
  }
}

TEST(SinkLog, NoFlippedBitAndNoCutGivesAWrongReading) {
  const std::string line = without_ending(printed(core::seconds(5), kTwoReadings));
  for (std::size_t at = 0; at < line.size(); ++at) {
    EXPECT_FALSE(parse_log_line(line.substr(0, at))) << at;
    for (unsigned bit = 0; bit < 8; ++bit) {
      std::string damaged = line;
      damaged[at] = static_cast<char>(damaged[at] ^ (1 << bit));
      // The case of a hexadecimal digit means nothing.
      if (const auto entry = parse_log_line(damaged)) {
        EXPECT_EQ(without_ending(printed(core::microseconds(entry->time.count() * 1000), *entry->reception)),
                  line);
      }
    }
  }
}

TEST(SinkLog, AnEntryIsFoundAfterNoiseATimestampOrACutLine) {
  const std::string line = without_ending(printed(core::seconds(5), kTwoReadings));
  for (const char* before : {"\xFF\xFE", "[12:00:01.5] ", "R1,4.00,7,"}) {
    EXPECT_TRUE(parse_log_line(before + line + " \r")) << before;
  }
}

TEST(LogSource, SetsUpASerialPortThatChangesNoByteAndNoticesItGo) {
  const int board_side = posix_openpt(O_RDWR | O_NOCTTY);
  ASSERT_TRUE(board_side >= 0 && grantpt(board_side) == 0 && unlockpt(board_side) == 0);
  LogSource source(ptsname(board_side));
  termios settings{};
  tcgetattr(board_side, &settings);
  EXPECT_EQ(cfgetispeed(&settings), B115200);

  const auto next_bytes = [&] {
    LogSource::await_any(std::array<const LogSource*, 1>{&source}, std::chrono::minutes{1});
    return source.read(100);
  };
  EXPECT_EQ(source.read(100), "");
  const std::string raw{"\r\0\3\x11\xFF", 5};
  ASSERT_EQ(write(board_side, raw.data(), raw.size()), 5);
  EXPECT_EQ(next_bytes(), raw);
  close(board_side);
  EXPECT_THROW(next_bytes(), std::system_error);
}

}  // namespace
}  // namespace magpie::board
