#include "text/quantity.h"

#include <cmath>
#include <random>

#include "support/refusal.h"

namespace magpie::text {
namespace {

double parsed(std::string_view text, Dimension dimension) {
  return parse_quantity(text, dimension).to_double();
}

TEST(Quantity, EverySpellingGivesExactlyTheSameDouble) {
  for (const char* text :
       {"100uF", "100 \u00B5F", "100\u00A0\u03BCF", "0.1mF", "1e-4F", "+100000nF", ".0001F"}) {
    EXPECT_EQ(parsed(text, Dimension::capacitance), 100e-6) << text;
  }
  for (const char* text : {"30kohm", "30 k\u03A9", "30k\u2126", "30kOhm", "0.03Mohm"}) {
    EXPECT_EQ(parsed(text, Dimension::resistance), 30e3) << text;
  }
  EXPECT_EQ(parsed("1.5h", Dimension::time), 5400);
  EXPECT_EQ(parsed("2 days", Dimension::time), 172800);
  EXPECT_EQ(parsed("4cm\u00B2", Dimension::area), 4e-4);
  EXPECT_EQ(parsed("1mW/cm^2", Dimension::irradiance), 10);
  EXPECT_EQ(parsed("10%", Dimension::fraction), 0.1);
  EXPECT_EQ(parsed("\u221254dBm", Dimension::level), -54);
}

TEST(Quantity, SaysWhatIsWrongAndWhatToWrite) {
  const auto power = [](const char* text) { return [=] { parsed(text, Dimension::power); }; };
  EXPECT_TRUE(test::refused(power("2"), 0, {"no unit", "2mW"}));
  EXPECT_TRUE(test::refused(power("2mV"), 0, {"wrong unit", "2mW"}));
  EXPECT_TRUE(test::refused(power("2mw"), 0, {"unknown unit", "did you mean '2mW'"}));
  EXPECT_TRUE(test::refused(power("2,5mW"), 0, {"comma"}));
  EXPECT_TRUE(test::refused(power(".nan"), 0, {"not a number"}));
  EXPECT_TRUE(test::refused([] { parsed("30m", Dimension::time); }, 0, {"30ms, 30s, 30min"}));
}

TEST(Quantity, IsWrittenInTheUnitThatFits) {
  using namespace std::chrono_literals;
  EXPECT_EQ(format_time(30min), "30min");
  EXPECT_EQ(format_time(90s), "90s");
  EXPECT_EQ(format_time(24h + 1ns), "86400.000000001s");
  EXPECT_EQ(format_time(0s), "0s");
  EXPECT_EQ(format_quantity(55e-9, Dimension::current), "55nA");
  EXPECT_EQ(describe(274.63e-6, Dimension::energy), "274.6 uJ");
}

TEST(Quantity, AnyValueSurvivesBeingWrittenAndRead) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i) {
    const double value = std::ldexp(static_cast<double>(random() >> 11U), -static_cast<int>(random() % 200));
    ASSERT_EQ(parsed(format_quantity(value, Dimension::capacitance), Dimension::capacitance), value);
    const auto count = static_cast<std::int64_t>(random() >> (1 + random() % 63));
    ASSERT_TRUE(parse_quantity(format_time(std::chrono::nanoseconds{count}), Dimension::time).to_count(-9) ==
                count)
        << count;
  }
}

TEST(Quantity, ExtremeNumbersNeitherOverflowNorWrap) {
  EXPECT_EQ(parsed("1e99999999999999d", Dimension::time), HUGE_VAL);
  EXPECT_EQ(parsed("1e-99999999999999d", Dimension::time), 0);
  EXPECT_DOUBLE_EQ(parsed(std::string(100, '9') + "d", Dimension::time), 86400e100);
  EXPECT_FALSE(parse_quantity("1e40s", Dimension::time).to_count(-9).has_value());
}

}  // namespace
}  // namespace magpie::text
