#include "harness/input/trace/read_with.h"
#include "support/refusal.h"

namespace magpie::trace {
namespace {

TEST(MissingSamples, AreCutAtTheEndsAndFilledAsAskedInside) {
  for (const std::string missing :
       {"", "NaN", "NA", "#N/A", "#DIV/0!", "--", "-999", "-9999.9", "-99", "9.91E+37"}) {
    SCOPED_TRACE(missing);
    const std::string content =
        text::replace_all("t_s,p_uw\n0,X\n1,5\n2,X\n3,X\n4,7\n5,X\n6,X\n", "X", missing);
    const Recording held = read_lines(content, "missing: hold");
    EXPECT_EQ(replayed(held), "1000:5 2000:5 3000:5 4000:7");
    EXPECT_THAT(held, warns(":2: 1 missing sample is cut off the start",
                            ":7: 2 missing samples are cut off the end"));
    EXPECT_EQ(held.samples, 4U);
    EXPECT_EQ(replayed(read_lines(content, "missing: zero, period: 1ms")), "1:5 2:0 3:0 4:7");
    EXPECT_TRUE(test::refused([&] { read_lines(content, ""); }, 4, {"2 of 4 samples", "set missing"}));
  }
}

TEST(MissingSamples, OnePercentIsHeldWithAWarning) {
  std::string content = "p_mw\n2\n\"\"\n";
  for (int i = 0; i < 97; ++i) content += "1\n";
  EXPECT_TRUE(test::refused([&] { read_lines(content, "period: 1s"); }, 3, {"1 of 99"}));
  const Recording recording = read_lines(content + "1\n", "period: 1s");
  EXPECT_THAT(recording, warns(":3: 1 missing sample is held"));
  EXPECT_NEAR(recording.energy_j, 0.102, 1e-15);
}

TEST(MissingSamples, AMarkerIsToldFromAReading) {
  const std::string keys = "unit: mV, load: 1ohm, period: 1ms, missing: zero";
  EXPECT_EQ(replayed(read_lines("1\n-999\n-2\n", keys)), "1:1 2:0 3:4");
  EXPECT_EQ(replayed(read_lines("1\n-999\n-900\n", keys)), "1:1 2:998001 3:810000");
  EXPECT_EQ(replayed(read_lines("1\n-999\n-2\n", keys + ", marker: none")), "1:1 2:998001 3:4");
  EXPECT_EQ(replayed(read_lines("1\n255\n2\n", keys + ", marker: 255")), "1:1 2:0 3:4");
  EXPECT_EQ(replayed(read_lines("# Missing values: -1\n1\n-1\n2\n", keys)), "1:1 2:0 3:4");
  EXPECT_EQ(replayed(read_lines("# Missing values: 2\n1\n2\n", keys)), "1:1 2:4");
}

TEST(MissingSamples, AHoleBetweenIntervalsHoldsPowerAndNotEnergy) {
  const char* content = "2024-05-01T10:00:00/PT1S,2\n2024-05-01T10:00:03/PT2S,2\n";
  EXPECT_EQ(replayed(read_lines(content, "unit: uJ, missing: hold")), "1000:2 3000:2 5000:1");
  EXPECT_TRUE(test::refused([&] { read_lines(content, "unit: uJ"); }, 2, {"missing"}));
}

TEST(MissingSamples, AChargingTimeRepeatsTheOneBefore) {
  EXPECT_EQ(replayed(read_lines("1\nNaN\n2\n", "unit: s, missing: hold")), "1000:100 2000:100 4000:50");
}

TEST(MissingSamples, ALowRangeThatIsNotValidGivesWayToTheHigh) {
  const std::string keys = "column: I1L, voltage: 1V, period: 1ms, missing: zero";
  EXPECT_EQ(replayed(read_lines(",I1L_valid,I1H [uA],I1L [nA]\n7,1,0,1000\n,0,50,2000\n,1,0,3000\n", keys)),
            "1:1 2:50 3:3");
  EXPECT_EQ(replayed(read_lines("I1L_valid,I1L [nA]\n1,1000\n0,2000\n1,3000\n", keys)), "1:1 2:0 3:3");
}

}  // namespace
}  // namespace magpie::trace
